-- A review rewrites many rows at once. With room on their own pages, no index has to change.
ALTER TABLE inventories SET (fillfactor = 45);--> statement-breakpoint

-- Requests and freezes keep their ids. The cutoff balance of a past cutoff was the owner's own system's to send.
INSERT INTO inventories (
  id, ric, nsn, bucket, name, unit_of_issue, type, source, run_id, dic, code, requested_by, opened_on, cutoff, lapses_after,
  closed_on, closed_by_document, cancelled_on, cancel_reason, cancelled_by, notified, superseded)
SELECT f.id, f.ric, f.nsn,
  (SELECT bucket FROM run_records WHERE run_id = f.run_id AND nsn = f.nsn LIMIT 1),
  coalesce((SELECT max(detail->>'name') FROM run_lines WHERE run_id = f.run_id AND nsn = f.nsn), ''),
  f.unit_of_issue, 'C', 'run', f.run_id, f.dic, f.code, coalesce(r.posted_by, r.created_by), f.opened_on, f.inventory_cutoff,
  f.lapses_after, f.closed_on, f.closed_by_document, f.cancelled_on, f.cancel_reason,
  CASE WHEN f.cancelled_on IS NOT NULL THEN 'monitor' END,
  f.inventory_cutoff < current_date,
  f.id < max(f.id) OVER (PARTITION BY f.ric, f.nsn)
FROM follow_ups f
JOIN runs r ON r.id = f.run_id
WHERE f.kind = 'inventory';--> statement-breakpoint

INSERT INTO freezes (id, ric, nsn, run_id, opened_on, closed_on, closed_by_document, cancelled_on, cancel_reason)
SELECT id, ric, nsn, run_id, opened_on, closed_on, closed_by_document, cancelled_on, cancel_reason
FROM follow_ups
WHERE kind = 'freeze';--> statement-breakpoint

SELECT setval('follow_up_ids', last_value, is_called) FROM follow_ups_id_seq;--> statement-breakpoint
DROP TABLE "follow_ups" CASCADE;--> statement-breakpoint

-- A worker then gives those that have not ended their cutoff balances.
INSERT INTO tasks (kind, ric, since)
SELECT DISTINCT 'review', ric, 0
FROM inventories
WHERE closed_on IS NULL AND cancelled_on IS NULL;--> statement-breakpoint

CREATE FUNCTION refuse_change_but_superseding() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'UPDATE' AND to_jsonb(NEW) - 'superseded' = to_jsonb(OLD) - 'superseded' THEN
    RETURN NEW;
  END IF;
  RAISE EXCEPTION '% of % is refused: what is posted or recorded never changes', TG_OP, TG_TABLE_NAME;
END $$;--> statement-breakpoint

CREATE TRIGGER posted_is_final BEFORE UPDATE OR DELETE ON inventories
  FOR EACH ROW WHEN (OLD.posted_by IS NOT NULL) EXECUTE FUNCTION refuse_change_but_superseding();--> statement-breakpoint
CREATE TRIGGER never_emptied BEFORE TRUNCATE ON inventories EXECUTE FUNCTION refuse_change();
