-- CreateEnum
CREATE TYPE "scope_kind" AS ENUM ('fleet', 'group', 'device');

-- CreateTable
CREATE TABLE "groups" (
    "name" TEXT NOT NULL,
    "description" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "groups_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "memberships" (
    "id" SERIAL NOT NULL,
    "device_key" INTEGER NOT NULL,
    "group_name" TEXT NOT NULL,
    "valid_from" TIMESTAMPTZ(3) NOT NULL,
    "valid_to" TIMESTAMPTZ(3),

    CONSTRAINT "memberships_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "whitelist_entries" (
    "id" SERIAL NOT NULL,
    "scope_kind" "scope_kind" NOT NULL,
    "scope_name" TEXT NOT NULL,
    "package" TEXT NOT NULL,
    "tier" TEXT NOT NULL,
    "reason" TEXT,
    "expires_at" TIMESTAMPTZ(3),
    "valid_from" TIMESTAMPTZ(3) NOT NULL,
    "valid_to" TIMESTAMPTZ(3),

    CONSTRAINT "whitelist_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "temporary_entries" (
    "device_key" INTEGER NOT NULL,
    "package" TEXT NOT NULL,
    "grant_id" UUID NOT NULL,
    "reason" TEXT,
    "duration_ms" INTEGER NOT NULL,
    "granted_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "temporary_entries_pkey" PRIMARY KEY ("device_key","package")
);

-- CreateTable
CREATE TABLE "exemption_requests" (
    "id" SERIAL NOT NULL,
    "device_key" INTEGER NOT NULL,
    "package" TEXT NOT NULL,
    "reason" TEXT,
    "status" TEXT NOT NULL DEFAULT 'pending',
    "requested_at" TIMESTAMPTZ(3) NOT NULL,
    "decided_at" TIMESTAMPTZ(3),
    "scope_kind" "scope_kind",
    "note" TEXT,

    CONSTRAINT "exemption_requests_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "device_reports" (
    "device_key" INTEGER NOT NULL,
    "lists" JSONB NOT NULL,

    CONSTRAINT "device_reports_pkey" PRIMARY KEY ("device_key")
);

-- CreateTable
CREATE TABLE "apply_reports" (
    "device_key" INTEGER NOT NULL,
    "items" JSONB NOT NULL,
    "reported_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "apply_reports_pkey" PRIMARY KEY ("device_key")
);

-- CreateTable
CREATE TABLE "policy_revisions" (
    "revision" SERIAL NOT NULL,
    "scope_kind" "scope_kind" NOT NULL,
    "scope_name" TEXT NOT NULL,
    "constants" JSONB NOT NULL,
    "deep_enabled" BOOLEAN,
    "light_enabled" BOOLEAN,
    "inherit" BOOLEAN NOT NULL,
    "author" TEXT NOT NULL,
    "note" TEXT,
    "valid_from" TIMESTAMPTZ(3) NOT NULL,
    "valid_to" TIMESTAMPTZ(3),

    CONSTRAINT "policy_revisions_pkey" PRIMARY KEY ("revision")
);

-- CreateTable
CREATE TABLE "rollouts" (
    "id" SERIAL NOT NULL,
    "scope_kind" "scope_kind" NOT NULL,
    "scope_name" TEXT NOT NULL,
    "revision" INTEGER,
    "command" JSONB,
    "reached_key" INTEGER NOT NULL DEFAULT 0,
    "last_key" INTEGER NOT NULL,
    "total" INTEGER NOT NULL,
    "reached" INTEGER NOT NULL DEFAULT 0,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "rollouts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "device_commands" (
    "device_key" INTEGER NOT NULL,
    "command_id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "mode" TEXT NOT NULL,
    "issued_at" TIMESTAMPTZ(3) NOT NULL,
    "logged_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "outcome" TEXT,
    "ran_at" TIMESTAMPTZ(3),
    "output" TEXT,

    CONSTRAINT "device_commands_pkey" PRIMARY KEY ("device_key","command_id")
);

-- CreateTable
CREATE TABLE "api_keys" (
    "id" UUID NOT NULL,
    "number" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "device_id" TEXT,
    "group_name" TEXT,
    "secret_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "audit_entries" (
    "id" BIGSERIAL NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actor_id" TEXT,
    "actor_name" TEXT NOT NULL,
    "actor_role" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "target" TEXT NOT NULL,
    "before" JSON,
    "after" JSON,

    CONSTRAINT "audit_entries_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "memberships_device_key_idx" ON "memberships"("device_key");

-- CreateIndex
CREATE INDEX "memberships_group_name_device_key_idx" ON "memberships"("group_name", "device_key");

-- CreateIndex
CREATE INDEX "whitelist_entries_scope_kind_scope_name_valid_to_idx" ON "whitelist_entries"("scope_kind", "scope_name", "valid_to");

-- CreateIndex
CREATE INDEX "temporary_entries_expires_at_idx" ON "temporary_entries"("expires_at");

-- CreateIndex
CREATE INDEX "exemption_requests_device_key_idx" ON "exemption_requests"("device_key");

-- CreateIndex
CREATE INDEX "exemption_requests_status_id_idx" ON "exemption_requests"("status", "id");

-- CreateIndex
CREATE INDEX "policy_revisions_scope_kind_scope_name_revision_idx" ON "policy_revisions"("scope_kind", "scope_name", "revision");

-- CreateIndex
CREATE UNIQUE INDEX "rollouts_revision_key" ON "rollouts"("revision");

-- CreateIndex
CREATE INDEX "rollouts_finished_at_idx" ON "rollouts"("finished_at");

-- CreateIndex
CREATE INDEX "device_commands_expires_at_idx" ON "device_commands"("expires_at");

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_number_key" ON "api_keys"("number");

-- CreateIndex
CREATE INDEX "api_keys_device_id_idx" ON "api_keys"("device_id");

-- CreateIndex
CREATE INDEX "api_keys_group_name_idx" ON "api_keys"("group_name");

-- CreateIndex
CREATE INDEX "api_keys_revoked_at_idx" ON "api_keys"("revoked_at");

-- CreateIndex
CREATE INDEX "audit_entries_at_idx" ON "audit_entries"("at");

-- AddForeignKey
ALTER TABLE "memberships" ADD CONSTRAINT "memberships_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "temporary_entries" ADD CONSTRAINT "temporary_entries_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "exemption_requests" ADD CONSTRAINT "exemption_requests_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "device_reports" ADD CONSTRAINT "device_reports_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "apply_reports" ADD CONSTRAINT "apply_reports_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "rollouts" ADD CONSTRAINT "rollouts_revision_fkey" FOREIGN KEY ("revision") REFERENCES "policy_revisions"("revision") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "device_commands" ADD CONSTRAINT "device_commands_device_key_fkey" FOREIGN KEY ("device_key") REFERENCES "devices"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- One present row of each kind. Prisma's schema cannot express partial indexes.
CREATE UNIQUE INDEX memberships_present ON memberships (device_key) WHERE valid_to IS NULL;
CREATE UNIQUE INDEX whitelist_entries_present ON whitelist_entries (scope_kind, scope_name, package) WHERE valid_to IS NULL;
CREATE UNIQUE INDEX policy_revisions_present ON policy_revisions (scope_kind, scope_name) WHERE valid_to IS NULL;

CREATE INDEX whitelist_entries_expiring ON whitelist_entries (expires_at) WHERE valid_to IS NULL AND expires_at IS NOT NULL;
