import warnings

import pandas
import sqlalchemy as sa
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql

from common import SAMPLES, URL, create_samples, expect, plain, sample_rows, use_ledger

warnings.simplefilter("error", sa.exc.SAWarning)  # as for a type that reflection does not recognise
engine = sa.create_engine(URL.replace("postgres:", "postgresql:"), future=True)
Base = orm.declarative_base()


class Author(Base):
    __tablename__ = "sqlalchemy_authors"
    id = sa.Column(sa.Integer, sa.Identity(start=10), primary_key=True)
    name = sa.Column(sa.String(40), nullable=False, unique=True, server_default="anon", comment="as printed")
    books = orm.relationship("Book")


class Book(Base):
    __tablename__ = "sqlalchemy_books"
    __table_args__ = (sa.CheckConstraint("price > 0", name="priced"),)
    id = sa.Column(sa.BigInteger, primary_key=True)
    author = sa.Column(sa.ForeignKey(Author.id, ondelete="CASCADE"), index=True)
    price = sa.Column(sa.Numeric(8, 2))


Base.metadata.create_all(engine)
with orm.Session(engine) as session, session.begin():
    session.add_all([Author(name="a", books=[Book(price=5), Book(price=7)]), Author(name="b")])
    with session.begin_nested():
        session.execute(postgresql.insert(Author).values(name="a").on_conflict_do_nothing())
    totals = sa.select(Author.name, sa.func.sum(Book.price)).outerjoin(Author.books).group_by(Author.id).order_by(Author.name)
    expect(session.execute(totals).all(), [("a", 12), ("b", None)])

schema = sa.inspect(engine)
expect({"sqlalchemy_authors", "sqlalchemy_books"} <= set(schema.get_table_names()), True)
key, name = schema.get_columns("sqlalchemy_authors")
expect((key["identity"]["start"], name["default"], name["comment"], name["nullable"]), (10, "'anon'::character varying", "as printed", False))
expect(schema.get_pk_constraint("sqlalchemy_books")["constrained_columns"], ["id"])
expect([(k["referred_table"], k["options"]) for k in schema.get_foreign_keys("sqlalchemy_books")], [("sqlalchemy_authors", {"ondelete": "CASCADE"})])
expect([index["column_names"] for index in schema.get_indexes("sqlalchemy_books")], [["author"]])
expect([unique["column_names"] for unique in schema.get_unique_constraints("sqlalchemy_authors")], [["name"]])
expect([check["sqltext"] for check in schema.get_check_constraints("sqlalchemy_books")], ["price > (0)::numeric"])
Base.metadata.drop_all(engine)

with engine.begin() as connection:
    connection.execute(sa.text(create_samples("sqlalchemy_types")))
    reflected = sa.Table("sqlalchemy_types", sa.MetaData(), autoload_with=connection)
    rows = sample_rows(lambda name, value: str(value) if name == "uuid" else value)
    connection.execute(reflected.insert(), [dict(zip(reflected.columns.keys(), row)) for row in rows])
    expect(plain(connection.execute(reflected.select().order_by("id"))), rows)
    expect(len(reflected.columns), len(SAMPLES) + 1)

legacy = sa.create_engine(engine.url)  # this version of pandas predates the future API
frame = pandas.DataFrame({"n": [1, 2], "x": [0.5, None], "s": ["é", "b"], "at": pandas.to_datetime(["2024-01-01", "2024-02-29 10:00"], utc=True)})
for _ in range(2):
    frame.to_sql("pandas_frame", legacy, if_exists="replace")
pandas.testing.assert_frame_equal(pandas.read_sql_table("pandas_frame", legacy).drop(columns="index").sort_values("n", ignore_index=True), frame)

raw = engine.raw_connection()
raw.connection.autocommit = True
use_ledger(raw.cursor(), "sqlalchemy_accounts")
expect(list(pandas.read_sql_table("sqlalchemy_accounts", legacy, schema="history")["_op"].sort_values()), ["insert", "update"])
