from datetime import time
from urllib.parse import urlparse

import pyodbc

from common import SAMPLES, URL, expect, expect_failure, round_trip, use_ledger

# ODBC has no fractions in a time, and gives as text the types that it has no name for.
samples = SAMPLES | {
    "time": time(23, 59, 59),
    "timestamptz": SAMPLES["timestamp"],
    "interval": "3 days 01:01:01",
    "json": '{"b":1}',
    "jsonb": '{"b": 1}',
    "int4[]": "{1,NULL,-3}",
    "text[]": '{"a,b",""}',
}
pyodbc.native_uuid = True
url = urlparse(URL)
connection = pyodbc.connect(
    driver="{PostgreSQL Unicode}", server=url.hostname, port=url.port, uid=url.username, database=url.path[1:], BoolsAsChar=0, CommLog=0
)
cursor = connection.cursor()
round_trip(cursor, "odbc_types", lambda name, value: value, "?", samples)
cursor.execute("CREATE TABLE odbc_notes (id serial PRIMARY KEY, about int REFERENCES odbc_types, body varchar(20) UNIQUE)")
expect_failure(pyodbc.IntegrityError, lambda: cursor.execute("INSERT INTO odbc_notes (about) VALUES (?)", 9))
connection.commit()  # the driver's own savepoint has saved the transaction

expect([table.table_name for table in cursor.tables("odbc%", schema="public", tableType="TABLE")], ["odbc_notes", "odbc_types"])
expect([(c.column_name, c.type_name, c.nullable) for c in cursor.columns("odbc_notes", schema="public")],
       [("id", "int4", 0), ("about", "int4", 1), ("body", "varchar", 1)])
expect([key.column_name for key in cursor.primaryKeys("odbc_notes")], ["id"])
expect([(key.pktable_name, key.fkcolumn_name) for key in cursor.foreignKeys(foreignTable="odbc_notes")], [("odbc_types", "about")])
expect(sorted(index.column_name for index in cursor.statistics("odbc_notes")), ["body", "id"])
connection.commit()

connection.autocommit = True
use_ledger(cursor, "odbc_accounts", "?")
