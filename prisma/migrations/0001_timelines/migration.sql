-- CreateEnum
CREATE TYPE "doze_mode" AS ENUM ('none', 'light', 'deep', 'maintenance', 'off', 'unknown');

-- CreateEnum
CREATE TYPE "deep_state" AS ENUM ('ACTIVE', 'INACTIVE', 'IDLE_PENDING', 'SENSING', 'LOCATING', 'IDLE', 'IDLE_MAINTENANCE', 'QUICK_DOZE_DELAY');

-- CreateEnum
CREATE TYPE "light_state" AS ENUM ('ACTIVE', 'INACTIVE', 'PRE_IDLE', 'IDLE', 'WAITING_FOR_NETWORK', 'IDLE_MAINTENANCE', 'OVERRIDE');

-- CreateEnum
CREATE TYPE "presence" AS ENUM ('awake', 'dozing', 'overdue', 'off', 'stale');

-- CreateTable
CREATE TABLE "devices" (
    "id" TEXT NOT NULL,
    "key" SERIAL NOT NULL,
    "group_name" TEXT,
    "labels" JSONB NOT NULL DEFAULT '{}',
    "api" INTEGER NOT NULL DEFAULT 34,
    "model" TEXT,
    "manufacturer" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "devices_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "deleted_devices" (
    "id" TEXT NOT NULL,
    "deleted_ms" BIGINT NOT NULL,

    CONSTRAINT "deleted_devices_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "device_states" (
    "id" TEXT NOT NULL,
    "key" INTEGER NOT NULL,
    "shard" SMALLINT NOT NULL,
    "next_due_ms" BIGINT,
    "mode" "doze_mode" NOT NULL DEFAULT 'unknown',
    "deep" "deep_state",
    "light" "light_state",
    "presence" "presence" NOT NULL DEFAULT 'stale',
    "since_ms" BIGINT,
    "window_ms" BIGINT,
    "last_event_ms" BIGINT,
    "not_before_ms" BIGINT,
    "ledger" TEXT,
    "setup" TEXT,

    CONSTRAINT "device_states_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "events" (
    "device_key" INTEGER NOT NULL,
    "number" INTEGER NOT NULL,
    "at_ms" BIGINT NOT NULL,
    "received_ms" BIGINT NOT NULL,
    "seq" BIGINT,
    "tie" INTEGER NOT NULL,
    "source" TEXT,
    "body" JSON NOT NULL,

    CONSTRAINT "events_pkey" PRIMARY KEY ("device_key","at_ms","number")
);

-- CreateTable
CREATE TABLE "transitions" (
    "device_key" INTEGER NOT NULL,
    "tie" INTEGER NOT NULL,
    "at_ms" BIGINT NOT NULL,
    "recorded_ms" BIGINT NOT NULL,
    "descent_ms" BIGINT,
    "mode" "doze_mode" NOT NULL,
    "deep" "deep_state",
    "light" "light_state",
    "observed" BOOLEAN NOT NULL,
    "reason" TEXT NOT NULL,

    CONSTRAINT "transitions_pkey" PRIMARY KEY ("device_key","at_ms","tie")
);

-- CreateTable
CREATE TABLE "snapshots" (
    "device_key" INTEGER NOT NULL,
    "at_ms" BIGINT NOT NULL,
    "checkpoint" TEXT NOT NULL,
    "setup" TEXT,

    CONSTRAINT "snapshots_pkey" PRIMARY KEY ("device_key","at_ms")
);

-- CreateTable
CREATE TABLE "set_aside_events" (
    "id" BIGSERIAL NOT NULL,
    "device_id" TEXT NOT NULL,
    "cause" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "events" JSON NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "set_aside_events_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "changes" (
    "id" BIGSERIAL NOT NULL,
    "position" BIGINT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "payload" TEXT NOT NULL,

    CONSTRAINT "changes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "feed_cursors" (
    "name" TEXT NOT NULL,
    "position" BIGINT NOT NULL DEFAULT 0,

    CONSTRAINT "feed_cursors_pkey" PRIMARY KEY ("name")
);

-- CreateIndex
CREATE UNIQUE INDEX "devices_key_key" ON "devices"("key");

-- CreateIndex
CREATE INDEX "devices_group_name_id_idx" ON "devices"("group_name", "id");

-- CreateIndex
CREATE INDEX "set_aside_events_device_id_idx" ON "set_aside_events"("device_id");

-- CreateIndex
CREATE UNIQUE INDEX "changes_position_key" ON "changes"("position");

-- AddForeignKey
ALTER TABLE "device_states" ADD CONSTRAINT "device_states_id_fkey" FOREIGN KEY ("id") REFERENCES "devices"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- What Prisma's schema cannot say.

CREATE INDEX "device_states_due_idx" ON "device_states" ("shard", "next_due_ms") WHERE "next_due_ms" IS NOT NULL;
CREATE INDEX "device_states_overdue_idx" ON "device_states" ("id") WHERE "presence" = 'overdue';

-- Every row is rewritten often: leave room for its next version on the same page, and clear dead versions early.
ALTER TABLE "device_states" SET (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.1, autovacuum_vacuum_cost_delay = 1);

-- A change lives for a short while, so compressing it would cost more than it saves.
ALTER TABLE "changes" ALTER COLUMN "payload" SET STORAGE EXTERNAL;

INSERT INTO "feed_cursors" ("name") VALUES ('head');
