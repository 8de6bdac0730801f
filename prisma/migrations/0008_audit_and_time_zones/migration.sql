-- For a target and all below it. Prisma's schema cannot describe this index, and passes over one that has a condition.
CREATE INDEX "audit_entries_target_idx" ON "audit_entries" ("target" text_pattern_ops) WHERE "target" IS NOT NULL;

-- Prisma's adapter sends a time in UTC without saying so. Until now the services' sessions had the server's own zone,
-- so on a server that is not in UTC the times below were stored off by its offset. This session still has that zone.
DO $$
DECLARE
  stored record;
BEGIN
  IF date_part('timezone', now()) = 0 AND date_part('timezone', now() - interval '6 months') = 0 THEN
    RETURN;
  END IF;
  FOR stored IN
    SELECT table_name, column_name FROM information_schema.columns
    WHERE table_schema = current_schema() AND data_type = 'timestamp with time zone' AND table_name IN (
      'api_keys', 'apply_reports', 'audit_entries', 'device_commands', 'exemption_requests', 'groups', 'memberships',
      'policy_revisions', 'rollouts', 'temporary_entries', 'triggers', 'webhooks', 'what_ifs', 'whitelist_entries'
    )
  LOOP
    EXECUTE format(
      'UPDATE %1$I SET %2$I = %2$I::timestamp AT TIME ZONE ''UTC'' WHERE %2$I IS NOT NULL',
      stored.table_name, stored.column_name
    );
  END LOOP;
END $$;
