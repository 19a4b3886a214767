#!/usr/bin/env bash
# Makes the archive of a new format version: make.sh path/to/glassdb v2.zip
set -euo pipefail
glassdb=$(realpath "$1") out=$(realpath "$2")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$work"' EXIT
mkdir "$work/archive"
cd "$work/archive"

url=postgres://glassdb@127.0.0.1:25441/glassdb proxy=postgres://glassdb@127.0.0.1:25442/glassdb
sql() { psql "${on:-$url}" -XqAt -v ON_ERROR_STOP=1 "$@"; }
await() { for _ in $(seq 300); do sql -c '' 2>/dev/null && return; sleep 0.1; done; return 1; }

echo 'a secret for tests only, long enough for a cluster' >secret.txt
"$glassdb" serve --data crashed --listen 127.0.0.1:25441 --shards 2 --persist-interval 1h &
server=$!
await
key=$("$glassdb" keygen ../key)
sql <<SQL >/dev/null
CREATE TABLE accounts (id text PRIMARY KEY, balance numeric(12, 2) NOT NULL CHECK (balance >= 0), tags text[], extra jsonb, old int);
CREATE TABLE payments (id bigserial PRIMARY KEY, account text REFERENCES accounts, amount int8, at timestamptz DEFAULT now()) WITH (append_only = true);
CREATE INDEX ON payments (amount);
CREATE TABLE notes (note text UNIQUE) WITH (signed_only = true);
CREATE VIEW totals AS SELECT account, sum(amount) AS total FROM payments GROUP BY 1;
CREATE ROLE teller LOGIN PASSWORD 'teller' IN ROLE pg_read_all_data;
COMMENT ON TABLE accounts IS 'who holds what';
SELECT glassdb.add_key('glassdb', '$key');
INSERT INTO accounts VALUES ('a', 100, '{new}', '{"n": 1}', 1), ('b', 50.5, NULL, NULL, 2), ('c', 0, '{}', '[]', 3);
SQL
full=$("$glassdb" backup --url $url --out full.backup)
sql <<SQL >promises.txt
UPDATE accounts SET balance = balance - 30 WHERE id < 'c';
SELECT glassdb.promise();
INSERT INTO payments (account, amount) SELECT 'b', n FROM generate_series(1, 40) n;
SELECT glassdb.promise();
DELETE FROM accounts WHERE id = 'c';
ALTER TABLE accounts DROP COLUMN old, ADD COLUMN opened date DEFAULT '2020-02-29';
SQL
"$glassdb" proxy --upstream $url --listen 127.0.0.1:25442 --state ../state --key ../key &
on=$proxy await
on=$proxy sql -c "INSERT INTO notes VALUES ('signed')"

last=$("$glassdb" backup --url $url --out later.backup --since "$full" --passphrase-file secret.txt)
"$glassdb" audit --once --upstream $url --data auditor
sql -c 'SELECT glassdb.digest(n) FROM generate_series(0, glassdb.block()) n' >digests.txt
for statement in "SELECT FROM accounts" "SELECT FROM accounts AS OF BLOCK 1 WHERE id = 'c'" "SELECT FROM accounts WHERE id = 'z'" \
	"SELECT FROM history.accounts WHERE id = 'a'" "PROMISE '$(cat promises.txt)'" "DIGEST '$full'"; do
	sql -c "VERIFY FROM DIGEST '$last' $statement" | awk -F'|' '$NF { print $NF }'
done >proofs.txt
echo "SELECT concat_ws(' / ', (SELECT json_agg(a) FROM accounts a), (SELECT json_agg(a) FROM accounts a AS OF BLOCK 1),
	(SELECT total FROM totals WHERE account = 'b'), (SELECT id FROM payments WHERE amount = 7), (SELECT note FROM notes))" >query.sql
sql -f query.sql >answer.txt
sql -c "INSERT INTO payments (account, amount) VALUES ('a', 99)" -c 'SELECT glassdb.promise()' >unsealed-promise.txt
kill -9 $server
wait $server || true

cp -r crashed member
"$glassdb" serve --data member --listen 127.0.0.1:25441 --cluster-listen 127.0.0.1:25443 --cluster-secret secret.txt --bootstrap-expect 1 &
server=$!
await
sql -c 'SELECT glassdb.block()'
kill $server
wait $server
python3 -m zipfile --create "$out" ./*
