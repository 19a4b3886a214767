-- psql's commands that must print the same on GlassDB as on PostgreSQL, after schema.sql.
\d
\dt
\di
\dv
\ds
\dt "Sales".*
\d samples
\d+ samples
\d "Sales".*
\d notes
\d+ totals
\d+ "Sales".both_kinds
\d tickets
\d samples_id_seq
\d "by name"
\dn+ public
\dn+ "Sales"
\du clerk
\du+ reader
\l glassdb
\dp
\ddp
\dd
\df
\dT
\dD
\dE
\dm
\dy
\des
\dRp
\dX
\dP
\drds
\sv totals
\copy (SELECT * FROM samples ORDER BY id) TO stdout csv header
