-- AlterTable
ALTER TABLE "device_states" ADD COLUMN "doubts" SMALLINT NOT NULL DEFAULT 0;

-- What Prisma's schema cannot say.

-- The view gains columns only at its end, and keeps its grants.
CREATE OR REPLACE VIEW analytics.devices AS
SELECT id AS device_id, group_name, labels, model, manufacturer, api,
  mode::text, deep::text, light::text, presence::text,
  analytics.time_of(since_ms) AS since,
  analytics.time_of(last_event_ms) AS last_event_at,
  analytics.time_of(window_ms) AS next_window_at,
  contact::text,
  analytics.time_of(heard_ms) AS last_heard_at,
  array_remove(ARRAY[
    CASE WHEN doubts & 1 <> 0 THEN 'command-unconfirmed' END,
    CASE WHEN doubts & 2 <> 0 THEN 'clock-wrong' END,
    CASE WHEN doubts & 4 <> 0 THEN 'clock-stuck' END,
    CASE WHEN doubts & 8 <> 0 THEN 'shared-id' END,
    CASE WHEN doubts & 16 <> 0 THEN 'silent' END,
    CASE WHEN doubts & 32 <> 0 THEN 'overdue' END,
    CASE WHEN doubts & 64 <> 0 THEN 'events-rejected' END
  ], NULL) AS doubts
FROM devices JOIN device_states USING (id);
