-- CreateTable
CREATE TABLE "pruning_passes" (
    "name" TEXT NOT NULL,
    "started_ms" BIGINT NOT NULL,
    "reached_key" INTEGER,

    CONSTRAINT "pruning_passes_pkey" PRIMARY KEY ("name")
);

INSERT INTO "pruning_passes" ("name", "started_ms") VALUES ('timelines', 0);

-- The feed turns over within minutes, far faster than the default share of dead rows would have it vacuumed.
ALTER TABLE "changes" SET (autovacuum_vacuum_scale_factor = 0.02, toast.autovacuum_vacuum_scale_factor = 0.02);
