import java.io.StringReader;
import java.math.BigDecimal;
import java.net.URI;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;
import org.postgresql.util.PGInterval;
import org.postgresql.util.PGobject;

public class UseJdbc {
    /** The driver prepares a statement on the server, and asks for binary results, from its fifth run on. */
    static final int RUNS = 7;

    static Connection connection;

    public static void main(String[] args) throws Exception {
        URI url = URI.create(args[0]);
        connection = DriverManager.getConnection("jdbc:postgresql://" + url.getHost() + ":" + url.getPort() + url.getPath(), url.getUserInfo(), "");
        expect(connection.isValid(60), true);
        roundTrip();
        transact();
        listSchema();
        useLedger();
    }

    static void roundTrip() throws SQLException {
        Map<String, Object> samples = new LinkedHashMap<>();
        samples.put("bool", true);
        samples.put("int2", (short) -32768);
        samples.put("int4", Integer.MAX_VALUE);
        samples.put("int8", Long.MIN_VALUE);
        samples.put("float4", 1.5f);
        samples.put("float8", 0.1);
        samples.put("numeric(20,4)", new BigDecimal("-1234567890123456.7800"));
        samples.put("text", "it's \\ \"na\u00efve\"\t\ud83d\ude42\n");
        samples.put("varchar(10)", "");
        samples.put("char(3)", "abc");
        samples.put("bytea", new byte[] {0, -1, 92, 39});
        samples.put("date", LocalDate.of(1969, 7, 20));
        samples.put("time", LocalTime.of(23, 59, 59, 999_999_000));
        samples.put("timestamp", LocalDateTime.of(2024, 2, 29, 1, 2, 3, 456_789_000));
        samples.put("timestamptz", OffsetDateTime.of(2024, 2, 29, 1, 2, 3, 456_789_000, ZoneOffset.UTC));
        samples.put("interval", new PGInterval(1, 2, 3, 4, 5, 6.5));
        samples.put("uuid", UUID.fromString("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"));
        samples.put("json", typed("json", "{\"b\":1}"));
        samples.put("jsonb", typed("jsonb", "{\"b\": 1}"));
        samples.put("int4[]", new Integer[] {1, null, -3});
        samples.put("text[]", new String[] {"a,b", "", null});
        int n = 0;
        for (var sample : samples.entrySet()) {
            String table = "jdbc_type" + n++;
            update("CREATE TABLE " + table + " (id int PRIMARY KEY, v " + sample.getKey() + ")");
            for (int id = 0; id < RUNS; id++) {
                Object want = sample.getValue();
                update("INSERT INTO " + table + " VALUES (?, ?)", id, want);
                ResultSet row = query("SELECT v FROM " + table + " WHERE id = ?", id);
                row.next();
                expect(want instanceof Object[] ? row.getArray(1).getArray() : want instanceof byte[] ? row.getBytes(1) : row.getObject(1, want.getClass()), want);
                row.getStatement().close();
            }
        }
    }

    static void transact() throws Exception {
        update("CREATE TABLE jdbc_notes (id serial PRIMARY KEY, about int REFERENCES jdbc_type0 ON DELETE CASCADE, body varchar(20) NOT NULL DEFAULT 'none')");
        update("CREATE INDEX jdbc_by_body ON jdbc_notes (body DESC, about); COMMENT ON TABLE jdbc_notes IS 'remarks'");
        connection.setAutoCommit(false);
        connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
        PreparedStatement insert = connection.prepareStatement("INSERT INTO jdbc_notes (about) VALUES (?)", Statement.RETURN_GENERATED_KEYS);
        for (int about = 0; about < 3; about++) {
            insert.setInt(1, about);
            insert.addBatch();
        }
        expect(insert.executeBatch(), new int[] {1, 1, 1});
        expect(lines(insert.getGeneratedKeys(), "id"), List.of("1", "2", "3"));
        Savepoint before = connection.setSavepoint();
        update("DELETE FROM jdbc_notes");
        connection.rollback(before);
        connection.unwrap(PGConnection.class).getCopyAPI().copyIn("COPY jdbc_notes (body) FROM STDIN", new StringReader("copied\n"));

        PreparedStatement streamed = connection.prepareStatement("SELECT id, body FROM jdbc_notes ORDER BY id");
        streamed.setFetchSize(1);
        ResultSet rows = streamed.executeQuery();
        expect(rows.getMetaData().isAutoIncrement(1), true); // a second query, while the first is suspended
        expect(lines(rows, "body"), List.of("none", "none", "none", "copied"));
        connection.setAutoCommit(true);
    }

    static void listSchema() throws SQLException {
        DatabaseMetaData meta = connection.getMetaData();
        expect(meta.getDatabaseMajorVersion(), 15);
        expect(meta.getMaxColumnNameLength(), 63);
        expect(lines(meta.getCatalogs(), "TABLE_CAT"), List.of(connection.getCatalog()));
        expect(lines(meta.getSchemas(), "TABLE_SCHEM").contains(connection.getSchema()), true);
        expect(lines(meta.getTables(null, "public", "jdbc_n%", new String[] {"TABLE"}), "TABLE_NAME", "REMARKS"), List.of("jdbc_notes remarks"));
        expect(lines(meta.getColumns(null, "public", "jdbc_notes", "%"), "COLUMN_NAME", "TYPE_NAME", "COLUMN_SIZE", "IS_NULLABLE", "COLUMN_DEF"),
            List.of("id serial 10 NO nextval('jdbc_notes_id_seq'::regclass)", "about int4 10 YES null", "body varchar 20 NO 'none'::character varying"));
        expect(lines(meta.getPrimaryKeys(null, "public", "jdbc_notes"), "COLUMN_NAME", "PK_NAME"), List.of("id jdbc_notes_pkey"));
        expect(lines(meta.getBestRowIdentifier(null, "public", "jdbc_notes", 0, false), "COLUMN_NAME"), List.of("id"));
        expect(lines(meta.getImportedKeys(null, "public", "jdbc_notes"), "FKCOLUMN_NAME", "PKTABLE_NAME", "DELETE_RULE"), List.of("about jdbc_type0 0"));
        expect(lines(meta.getExportedKeys(null, "public", "jdbc_type0"), "FKTABLE_NAME"), List.of("jdbc_notes"));
        expect(lines(meta.getIndexInfo(null, "public", "jdbc_notes", false, true), "INDEX_NAME", "COLUMN_NAME", "ASC_OR_DESC"),
            List.of("jdbc_notes_pkey id A", "jdbc_by_body body D", "jdbc_by_body about A"));
        expect(lines(meta.getTablePrivileges(null, "public", "jdbc_notes"), "PRIVILEGE").contains("TRUNCATE"), true);
        expect(lines(meta.getColumnPrivileges(null, "public", "jdbc_notes", "id"), "PRIVILEGE").contains("SELECT"), true);
        expect(lines(meta.getTypeInfo(), "TYPE_NAME").containsAll(List.of("jsonb", "_int4", "serial")), true);
        expect(lines(meta.getFunctions(null, "pg_catalog", "lower"), "FUNCTION_NAME").contains("lower"), true);
        expect(lines(meta.getProcedures(null, "public", "%"), "PROCEDURE_NAME"), List.of());
        expect(lines(meta.getUDTs(null, "public", "%", new int[] {Types.DISTINCT}), "TYPE_NAME"), List.of());
        expect(meta.getSQLKeywords().contains("ilike"), true);
    }

    static void useLedger() throws SQLException {
        update("CREATE TABLE jdbc_accounts (id text PRIMARY KEY, balance bigint NOT NULL); INSERT INTO jdbc_accounts VALUES ('a', 100)");
        String[] before = lines(query("SELECT glassdb.block(), glassdb.digest()"), "block", "digest").get(0).split(" ");
        update("UPDATE jdbc_accounts SET balance = ?", 70L);
        for (int run = 0; run < RUNS; run++) {
            try (ResultSet past = query("SELECT balance FROM jdbc_accounts AS OF BLOCK ?", Long.valueOf(before[0]))) {
                expect(lines(past, "balance"), List.of("100"));
                past.getStatement().close();
            }
        }
        expect(lines(connection.getMetaData().getTables(null, "history", "jdbc_accounts", null), "TABLE_TYPE"), List.of("VIEW"));
        System.out.println(before[1]);
        System.out.println(lines(query("VERIFY FROM DIGEST ? SELECT * FROM jdbc_accounts WHERE id = ?", before[1], "a"), "_proof").get(0));
    }

    static PGobject typed(String type, String text) throws SQLException {
        PGobject value = new PGobject();
        value.setType(type);
        value.setValue(text);
        return value;
    }

    static PreparedStatement prepare(String sql, Object... parameters) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        for (int i = 0; i < parameters.length; i++) {
            statement.setObject(i + 1, parameters[i]);
        }
        return statement;
    }

    static void update(String sql, Object... parameters) throws SQLException {
        try (PreparedStatement statement = prepare(sql, parameters)) {
            statement.execute();
        }
    }

    static ResultSet query(String sql, Object... parameters) throws SQLException {
        return prepare(sql, parameters).executeQuery();
    }

    /** Returns each row as some of its columns, joined with spaces. */
    static List<String> lines(ResultSet rows, String... columns) throws SQLException {
        List<String> lines = new ArrayList<>();
        while (rows.next()) {
            StringJoiner line = new StringJoiner(" ");
            for (String column : columns) {
                line.add(rows.getString(column));
            }
            lines.add(line.toString());
        }
        return lines;
    }

    static void expect(Object got, Object want) {
        if (!Objects.deepEquals(got, want)) {
            throw new AssertionError("got and wanted: " + Arrays.deepToString(new Object[] {got, want}));
        }
    }
}
