-- CreateTable
CREATE TABLE "digests" (
    "device_key" INTEGER NOT NULL,
    "day" INTEGER NOT NULL,
    "format" SMALLINT NOT NULL,
    "totals" BYTEA NOT NULL,
    "changes" BYTEA NOT NULL,
    "descents" BYTEA NOT NULL,
    "endings" BYTEA NOT NULL,

    CONSTRAINT "digests_pkey" PRIMARY KEY ("device_key","day")
);

-- CreateTable
CREATE TABLE "ending_reasons" (
    "code" INTEGER NOT NULL,
    "reason" TEXT NOT NULL,

    CONSTRAINT "ending_reasons_pkey" PRIMARY KEY ("code")
);

-- CreateTable
CREATE TABLE "fleet_minutes" (
    "start_ms" BIGINT NOT NULL,
    "mode" "doze_mode" NOT NULL,
    "net" INTEGER NOT NULL,
    "offset_ms" BIGINT NOT NULL,

    CONSTRAINT "fleet_minutes_pkey" PRIMARY KEY ("start_ms","mode")
);

-- CreateTable
CREATE TABLE "fleet_modes" (
    "mode" "doze_mode" NOT NULL,
    "devices" INTEGER NOT NULL,

    CONSTRAINT "fleet_modes_pkey" PRIMARY KEY ("mode")
);

-- CreateTable
CREATE TABLE "census_counts" (
    "facet" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "devices" INTEGER NOT NULL,

    CONSTRAINT "census_counts_pkey" PRIMARY KEY ("facet","value")
);

-- CreateTable
CREATE TABLE "census_windows" (
    "due_ms" BIGINT NOT NULL,
    "devices" INTEGER NOT NULL,

    CONSTRAINT "census_windows_pkey" PRIMARY KEY ("due_ms")
);

-- CreateTable
CREATE TABLE "what_ifs" (
    "id" UUID NOT NULL,
    "group_name" TEXT,
    "device_id" TEXT,
    "request" JSONB NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'queued',
    "devices" INTEGER NOT NULL,
    "total" INTEGER NOT NULL,
    "done" INTEGER NOT NULL DEFAULT 0,
    "result" JSON,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "what_ifs_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "ending_reasons_reason_key" ON "ending_reasons"("reason");

-- What Prisma's schema cannot say.

-- Today's digest is rewritten all day: leave room for its next version on the same page.
ALTER TABLE "digests" SET (fillfactor = 85, autovacuum_vacuum_scale_factor = 0.02);

INSERT INTO "feed_cursors" ("name") VALUES ('census'), ('digests');

-- Views for dashboards. They are a public interface, which the tables beneath them are not.

CREATE SCHEMA analytics;

CREATE FUNCTION analytics.time_of(epoch_ms bigint) RETURNS timestamptz LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$ SELECT to_timestamp(CASE WHEN epoch_ms > 253402300799999 THEN 253402300799999 ELSE epoch_ms END / 1000.0) $$;

-- Unpacks one series of a digest, whose marks have `size` bytes each.
CREATE FUNCTION analytics.marks(day int, packed bytea, size int)
RETURNS TABLE (at_ms bigint, place int, mode text, value bigint) LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS $$
  SELECT day * 86400000::bigint + (word >> 3), place,
    (ARRAY['none', 'light', 'deep', 'maintenance', 'maintenance', 'off', 'unknown'])[(word & 7) + 1],
    ('x' || lpad(encode(substr(packed, place + 4, size - 4), 'hex'), 16, '0'))::bit(64)::bigint
  FROM generate_series(1, length(packed), size) AS place,
    LATERAL (SELECT ('x' || encode(substr(packed, place, 4), 'hex'))::bit(32)::int AS word) AS head
$$;

CREATE VIEW analytics.devices AS
SELECT id AS device_id, group_name, labels, model, manufacturer, api,
  mode::text, deep::text, light::text, presence::text,
  analytics.time_of(since_ms) AS since,
  analytics.time_of(last_event_ms) AS last_event_at,
  analytics.time_of(window_ms) AS next_window_at
FROM devices JOIN device_states USING (id);

CREATE VIEW analytics.mode_spans AS
SELECT id AS device_id, group_name, labels, model, api, mode,
  analytics.time_of(from_ms) AS started_at, analytics.time_of(to_ms) AS ended_at, to_ms - from_ms AS duration_ms
FROM devices, LATERAL (
  SELECT mode, at_ms AS from_ms,
    least(lead(at_ms) OVER (ORDER BY day, place), floor(extract(epoch FROM now()) * 1000)::bigint) AS to_ms
  FROM digests, analytics.marks(day, changes, 4) WHERE device_key = key
) AS span
WHERE from_ms < to_ms;

CREATE VIEW analytics.descents AS
SELECT id AS device_id, group_name, labels, model, api,
  mode AS idle, analytics.time_of(at_ms) AS reached_at, value AS duration_ms
FROM devices JOIN digests ON device_key = key, analytics.marks(day, descents, 10)
WHERE at_ms < extract(epoch FROM now()) * 1000;

CREATE VIEW analytics.idle_endings AS
SELECT id AS device_id, group_name, labels, model, api, mode AS idle, analytics.time_of(at_ms) AS ended_at, reason
FROM devices JOIN digests ON device_key = key, analytics.marks(day, endings, 6) JOIN ending_reasons ON code = value
WHERE at_ms < extract(epoch FROM now()) * 1000;

-- Every whole UTC hour since the fleet's first. The devices in a mode at an hour's end are those in it now, less the net
-- entries of all later hours.
CREATE VIEW analytics.fleet_hours AS
WITH flows AS (
  SELECT start_ms / 3600000 AS number, mode, sum(net) AS net, sum(net * (start_ms % 3600000) + offset_ms) AS offset_ms
  FROM fleet_minutes GROUP BY 1, 2
), bounds AS (
  SELECT min(number) AS first, max(number) AS last, floor(extract(epoch FROM now()) / 3600)::bigint AS present FROM flows
), hours AS (
  SELECT number, present, mode, coalesce(offset_ms, 0) AS offset_ms,
    devices + coalesce(net, 0) - coalesce(sum(net) OVER (PARTITION BY mode ORDER BY number DESC), 0) AS devices_at_end
  FROM bounds CROSS JOIN generate_series(first, greatest(last, present)) AS number CROSS JOIN fleet_modes
    LEFT JOIN flows USING (number, mode)
)
SELECT analytics.time_of(number * 3600000) AS hour, mode::text, (devices_at_end * 3600000 - offset_ms)::bigint AS duration_ms
FROM hours WHERE number < present;
