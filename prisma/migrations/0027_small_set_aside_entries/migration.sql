-- An entry is answered whole, so none has much over 2 MB of events. Release 0.1.0 had no such limit, and its larger
-- entries are parted here. The first part keeps the entry's id.
WITH parts AS (
  SELECT id, part, json_agg(event ORDER BY place) AS events FROM (
    SELECT id, event, place,
      (sum(length(event::text)) OVER (PARTITION BY id ORDER BY place) - length(event::text)) / 2000000 AS part
    FROM set_aside_events, json_array_elements(events) WITH ORDINALITY AS listed (event, place)
    WHERE length(events::text) > 2000000
  ) AS placed GROUP BY id, part
), shortened AS (
  UPDATE set_aside_events SET events = parts.events FROM parts WHERE parts.id = set_aside_events.id AND part = 0
)
INSERT INTO set_aside_events (device_id, cause, detail, events, created_at)
SELECT device_id, cause, detail, parts.events, created_at FROM parts JOIN set_aside_events USING (id)
WHERE part > 0 ORDER BY id, part;
