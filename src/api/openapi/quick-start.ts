/** Markdown. A test runs its commands. */
export const QUICK_START = `Location reconciliation of an owner's books with its depots'.

## Quick start

Press **Authorize** and give a key to try any route on this page. The commands below load and post made-up books, so
run them only against a service that is for trying. Run them in \`examples/accountable-depot\`, with \`QLR\` set to its address
and \`KEY\` to a monitor's or an admin's key:

\`\`\`sh
call() { curl -sS --fail-with-body -H "Authorization: Bearer $KEY" "$QLR/v1/$@"; }

# 1. Send the files. Each is stored at once, and loaded afterwards.
call batches/activities --data-binary @activities.csv
call batches/items --data-binary @items.csv
call "batches/owner-balances?cutoff=2026-05-12" --data-binary @owner-balances.csv
call "batches/owner-history?asOf=2026-05-14" --data-binary @owner-history.txt
call "batches/depot?asOf=2026-05-14" --data-binary @depot.txt

# 2. Start a run, which waits for them.
RUN=$(call runs -d '{"ric": "SMB", "cutoff": "2026-05-12", "postingDate": "2026-05-14"}' | cut -d, -f1 | cut -d: -f2)
while call runs/$RUN | grep -qE '"status":"(queued|running)"'; do sleep 1; done

# 3. Read the preview, post it, and fetch the adjustments.
call "runs/$RUN/reports/F-024E?format=text"
call runs/$RUN/post -d '{"acknowledge": true}'
call "feed?format=text"
\`\`\`

A list is \`{items, next}\`: pass \`next\` back as \`cursor\`, with the same filters. Money is a decimal string. An error is an
RFC 9457 problem document with a stable \`code\`.`;
