ALTER TABLE "batches" ADD COLUMN "bears_on" text[];--> statement-breakpoint
ALTER TABLE "feed" ADD COLUMN "ledger_seq" integer;--> statement-breakpoint

-- An entry can take a new number before it is committed. now() is when the transaction began, so only its own are let through.
CREATE OR REPLACE TRIGGER append_only BEFORE DELETE ON feed
  FOR EACH ROW EXECUTE FUNCTION refuse_change();--> statement-breakpoint
CREATE TRIGGER committed_is_final BEFORE UPDATE ON feed
  FOR EACH ROW WHEN (OLD.posted_at <> now()) EXECUTE FUNCTION refuse_change();
