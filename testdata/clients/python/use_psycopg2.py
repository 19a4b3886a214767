import io

import psycopg2
import psycopg2.errors
import psycopg2.extras

from common import URL, expect, expect_failure, plain, round_trip, sample_rows, use_ledger

psycopg2.extras.register_uuid()
connection = psycopg2.connect(URL)
cursor = connection.cursor()
round_trip(cursor, "psycopg2_types", lambda name, value: psycopg2.extras.Json(value) if name.startswith("json") else value)
connection.commit()

error = expect_failure(psycopg2.errors.UniqueViolation, lambda: cursor.execute("INSERT INTO psycopg2_types (id) VALUES (1)"))
expect((error.diag.table_name, error.diag.constraint_name), ("psycopg2_types", "psycopg2_types_pkey"))
connection.rollback()

saved = io.StringIO()
cursor.copy_to(saved, "psycopg2_types", sep="|", null="none")
cursor.execute("TRUNCATE psycopg2_types")
cursor.copy_from(io.StringIO(saved.getvalue()), "psycopg2_types", sep="|", null="none")
with connection.cursor("on_server") as streamed:
    streamed.itersize = 1
    streamed.execute("SELECT * FROM psycopg2_types ORDER BY id")
    expect(plain(streamed), sample_rows())
connection.commit()

connection.set_client_encoding("LATIN1")
cursor.execute("SELECT %s, length(%s)", ["é", "é"])
expect(cursor.fetchone(), ("é", 1))
connection.reset()

connection.autocommit = True
use_ledger(cursor, "psycopg2_accounts")
