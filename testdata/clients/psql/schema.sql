-- One of everything that a catalog can describe, with rows of every type.
CREATE ROLE reader;
CREATE ROLE clerk LOGIN IN ROLE reader CONNECTION LIMIT 3;
CREATE SCHEMA "Sales";
GRANT USAGE ON SCHEMA "Sales" TO reader;
COMMENT ON SCHEMA "Sales" IS 'what was sold';

CREATE TABLE samples (
    id serial PRIMARY KEY, gone int, flag bool DEFAULT 'f', small int2 DEFAULT -1, big int8 DEFAULT 5000000000,
    single float4, double float8 DEFAULT 1.5, exact numeric(20,4) DEFAULT 0, words text DEFAULT 'a' || 'b',
    short varchar(10) NOT NULL DEFAULT 'x', padded char(3) DEFAULT 'abc', bytes bytea, day date DEFAULT '2020-1-1',
    clock time(3), local timestamp DEFAULT (now() AT TIME ZONE 'utc'), moment timestamptz DEFAULT CURRENT_TIMESTAMP,
    span interval day to second, name uuid, loose json, tight jsonb DEFAULT '{"a":1}', numbers int[] DEFAULT '{}',
    labels text[] DEFAULT ARRAY['a'], twice int GENERATED ALWAYS AS (id * 2) STORED,
    CONSTRAINT sane CHECK (exact BETWEEN -1e17 AND 10.5 AND (short <> 'no' OR small IN (1, 2)) AND words NOT LIKE 'z%')
);
ALTER TABLE samples DROP COLUMN gone;
INSERT INTO samples VALUES
    (1, true, -32768, -9223372036854775808, 'NaN', 0.1, -1234567890123456.78, E'it''s \\ "naïve"\t日本語\n\\.', '', 'a', '\x00ff',
     '0044-03-15 BC', '24:00', 'infinity', '2024-02-29 01:02:03.456789+05:30', '-3 days 01:01:01.5',
     'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"b" : 1}', '{"b":[1.50,null]}', '{1,NULL}', '{"a,b",""}');
INSERT INTO samples (id, local, moment) VALUES (2, NULL, NULL);
SELECT setval('samples_id_seq', 2);
CREATE INDEX ON samples (short DESC, day NULLS FIRST);
CREATE UNIQUE INDEX "by name" ON samples (name);
COMMENT ON TABLE samples IS 'it''s all here';
COMMENT ON COLUMN samples.flag IS 'a flag';
COMMENT ON INDEX "by name" IS 'an index';
COMMENT ON CONSTRAINT sane ON samples IS 'a check';

CREATE TABLE "Sales"."order" (
    id bigint GENERATED ALWAYS AS IDENTITY (START WITH 10 INCREMENT BY 5) PRIMARY KEY,
    sample int REFERENCES samples ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    "Note" varchar(20) DEFAULT NULL CHECK (length("Note") > 1),
    UNIQUE (sample, "Note")
);
INSERT INTO "Sales"."order" (sample, "Note") VALUES (1, 'first'), (1, NULL);
CREATE TABLE keyless (line text, parent bigint, FOREIGN KEY (parent) REFERENCES "Sales"."order" MATCH FULL ON UPDATE SET NULL);
INSERT INTO keyless VALUES ('same', 10), ('same', 10);
CREATE SEQUENCE tickets AS smallint INCREMENT -2 MINVALUE -100 MAXVALUE 50 CYCLE;
SELECT nextval('tickets');

CREATE VIEW totals AS
    SELECT s.id, short, count(*), sum(exact) FILTER (WHERE exact > 0) AS positive, 'x' AS constant,
           CASE small WHEN 1 THEN 'one' ELSE 'other' END AS kind, (SELECT max(id) FROM "Sales"."order" WHERE sample = s.id),
           rank() OVER (PARTITION BY short ORDER BY s.id DESC)
    FROM samples s LEFT JOIN "Sales"."order" o ON o.sample = s.id, generate_series(1, 2) g
    WHERE EXISTS (SELECT FROM keyless) AND s.id IN (SELECT id FROM samples)
    GROUP BY 1, short, small HAVING count(*) > 1 ORDER BY 2 DESC LIMIT 5;
CREATE VIEW "Sales".both_kinds (a, b) AS
    WITH q AS (SELECT * FROM keyless) SELECT DISTINCT line, id FROM q CROSS JOIN totals t JOIN samples USING (id)
    UNION ALL SELECT 'none'::text, 0 ORDER BY 1;
ALTER TABLE keyless RENAME line TO words;
ALTER TABLE keyless ADD COLUMN later int;
ALTER TABLE keyless RENAME TO notes;

GRANT SELECT, INSERT ON samples TO reader WITH GRANT OPTION;
GRANT SELECT ON totals TO PUBLIC;
GRANT USAGE ON tickets TO clerk;
ALTER TABLE notes OWNER TO clerk;
ALTER DEFAULT PRIVILEGES IN SCHEMA "Sales" GRANT SELECT ON TABLES TO reader;
