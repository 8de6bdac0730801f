-- CreateTable
CREATE TABLE "digest_blocks" (
    "block" INTEGER NOT NULL,
    "day" INTEGER NOT NULL,
    "format" SMALLINT,
    "devices" INTEGER,
    "revised" INTEGER[] DEFAULT ARRAY[]::INTEGER[],
    "openings" BYTEA,
    "changes" BYTEA,
    "changes_totals" BYTEA,
    "descents" BYTEA,
    "descents_totals" BYTEA,
    "endings" BYTEA,
    "endings_totals" BYTEA,

    CONSTRAINT "digest_blocks_pkey" PRIMARY KEY ("block","day")
);

-- CreateTable
CREATE TABLE "list_reports" (
    "id" BIGSERIAL NOT NULL,
    "device_key" INTEGER NOT NULL,
    "at_ms" BIGINT NOT NULL,
    "seq" BIGINT,
    "tie" INTEGER NOT NULL,
    "system_hash" TEXT,
    "user_list" JSONB,
    "removed" TEXT,

    CONSTRAINT "list_reports_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "system_lists" (
    "hash" TEXT NOT NULL,
    "packages" JSONB NOT NULL,

    CONSTRAINT "system_lists_pkey" PRIMARY KEY ("hash")
);

-- CreateIndex
CREATE INDEX "list_reports_device_key_at_ms_idx" ON "list_reports"("device_key", "at_ms");

-- What Prisma's schema cannot say.

CREATE INDEX "digest_blocks_unpacked" ON "digest_blocks" ("day") WHERE "format" IS NULL;

-- Marks hardly compress, and the attempt would cost more than reading them.
ALTER TABLE "digest_blocks"
  ALTER "openings" SET STORAGE EXTERNAL,
  ALTER "changes" SET STORAGE EXTERNAL,
  ALTER "changes_totals" SET STORAGE EXTERNAL,
  ALTER "descents" SET STORAGE EXTERNAL,
  ALTER "descents_totals" SET STORAGE EXTERNAL,
  ALTER "endings" SET STORAGE EXTERNAL,
  ALTER "endings_totals" SET STORAGE EXTERNAL;

-- The reports so far: those in the log, and the latest of each device, which outlive the log.
WITH reports AS MATERIALIZED (
  SELECT device_key, at_ms, seq, tie, body::jsonb FROM events
  WHERE body::text LIKE '%"whitelist"%' OR body::text LIKE '%"packageRemoved"%'
  UNION
  SELECT device_key, (event ->> 'at')::bigint, (event ->> 'seq')::bigint, (event ->> 'tie')::int, event -> 'body'
  FROM device_reports, jsonb_array_elements(lists -> 'events') AS event
), hashed AS MATERIALIZED (
  SELECT *, CASE WHEN body ? 'system' THEN encode(sha256(convert_to(
    array_to_string(ARRAY(SELECT jsonb_array_elements_text(body -> 'system')), ','), 'UTF8')), 'base64') END AS hash
  FROM reports WHERE body ->> 'type' IN ('whitelist', 'packageRemoved')
), lists AS (
  INSERT INTO system_lists SELECT DISTINCT ON (hash) hash, body -> 'system' FROM hashed WHERE hash IS NOT NULL
)
INSERT INTO list_reports (device_key, at_ms, seq, tie, system_hash, user_list, removed)
SELECT device_key, at_ms, seq, tie, hash, body -> 'user', body ->> 'package' FROM hashed;

-- A controller of an earlier release would write digests without their blocks. Under another name it finds no cursor,
-- and leaves the feed to its successor. This also waits for the round that it may be in.
UPDATE feed_cursors SET name = 'digests-and-blocks' WHERE name = 'digests';

-- Controllers pack these in the background. Until then, queries read the digests themselves.
INSERT INTO digest_blocks (block, day) SELECT DISTINCT device_key / 256, day FROM digests;
