-- CreateEnum
CREATE TYPE "delivery_status" AS ENUM ('pending', 'delivered', 'failed');

-- CreateEnum
CREATE TYPE "trigger_condition" AS ENUM ('idle', 'reachable', 'overdue');

-- CreateTable
CREATE TABLE "webhooks" (
    "id" SERIAL NOT NULL,
    "url" TEXT NOT NULL,
    "description" TEXT,
    "types" TEXT[],
    "scope_kind" "scope_kind" NOT NULL,
    "scope_name" TEXT NOT NULL,
    "secret" TEXT NOT NULL,
    "previous_secret" TEXT,
    "previous_secret_expires_at" TIMESTAMPTZ(3),
    "enabled" BOOLEAN NOT NULL DEFAULT true,
    "disabled_reason" TEXT,
    "after_position" BIGINT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "webhooks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "webhook_deliveries" (
    "id" BIGSERIAL NOT NULL,
    "message_id" TEXT NOT NULL,
    "webhook_id" INTEGER NOT NULL,
    "type" TEXT NOT NULL,
    "device_id" TEXT,
    "trigger_id" INTEGER,
    "body" TEXT NOT NULL,
    "status" "delivery_status" NOT NULL DEFAULT 'pending',
    "due_at" TIMESTAMPTZ(3),
    "tries" INTEGER NOT NULL DEFAULT 0,
    "attempts" JSONB NOT NULL DEFAULT '[]',
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "webhook_deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "triggers" (
    "id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "condition" "trigger_condition" NOT NULL,
    "for_ms" BIGINT,
    "scope_kind" "scope_kind" NOT NULL,
    "scope_name" TEXT NOT NULL,
    "webhook_id" INTEGER NOT NULL,
    "once" BOOLEAN NOT NULL,
    "cooldown_ms" BIGINT NOT NULL,
    "max_devices_per_hour" INTEGER,
    "enabled" BOOLEAN NOT NULL DEFAULT true,
    "active_since" TIMESTAMPTZ(3) NOT NULL,
    "after_position" BIGINT NOT NULL,
    "fired" BIGINT NOT NULL DEFAULT 0,
    "last_fired_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "triggers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "trigger_watches" (
    "trigger_id" INTEGER NOT NULL,
    "device_id" TEXT NOT NULL,
    "due_ms" BIGINT,
    "not_before_ms" BIGINT NOT NULL,
    "fired_ms" BIGINT,

    CONSTRAINT "trigger_watches_pkey" PRIMARY KEY ("trigger_id","device_id")
);

-- CreateIndex
CREATE UNIQUE INDEX "webhook_deliveries_message_id_key" ON "webhook_deliveries"("message_id");

-- CreateIndex
CREATE INDEX "webhook_deliveries_webhook_id_id_idx" ON "webhook_deliveries"("webhook_id", "id");

-- CreateIndex
CREATE INDEX "webhook_deliveries_device_id_idx" ON "webhook_deliveries"("device_id");

-- CreateIndex
CREATE INDEX "webhook_deliveries_finished_at_idx" ON "webhook_deliveries"("finished_at");

-- CreateIndex
CREATE INDEX "trigger_watches_trigger_id_due_ms_idx" ON "trigger_watches"("trigger_id", "due_ms");

-- CreateIndex
CREATE INDEX "trigger_watches_trigger_id_fired_ms_idx" ON "trigger_watches"("trigger_id", "fired_ms");

-- CreateIndex
CREATE INDEX "trigger_watches_device_id_idx" ON "trigger_watches"("device_id");

-- AddForeignKey
ALTER TABLE "webhook_deliveries" ADD CONSTRAINT "webhook_deliveries_webhook_id_fkey" FOREIGN KEY ("webhook_id") REFERENCES "webhooks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "triggers" ADD CONSTRAINT "triggers_webhook_id_fkey" FOREIGN KEY ("webhook_id") REFERENCES "webhooks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "trigger_watches" ADD CONSTRAINT "trigger_watches_trigger_id_fkey" FOREIGN KEY ("trigger_id") REFERENCES "triggers"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Partial indexes, which Prisma's schema cannot express: the queue of each webhook, and what it has given up.
CREATE INDEX "webhook_deliveries_due_idx" ON "webhook_deliveries" ("webhook_id", "due_at", "id") WHERE "status" = 'pending';
CREATE INDEX "webhook_deliveries_failed_idx" ON "webhook_deliveries" ("webhook_id", "id") WHERE "status" = 'failed';
