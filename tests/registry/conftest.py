import os
import uuid

import pytest
import sqlalchemy as sa

import guarantee

# These files test the law and the arithmetic of accounts, which are worked out in Python.
# test_ledger_machine.py takes the commands that they use through PostgreSQL.
ARITHMETIC = ("test_books.py", "test_ledger.py", "test_payment_tables.py")
# But these rest on what the database selects, sorts or refuses, as does any that asks for `sql`.
ON_BOTH = (
    "test_a_bank_file_is_matched_by_its_text",
    "test_a_closed_period_never_changes",
    "test_a_mistake_and_its_void_leave_no_trace_but_in_the_log",
    "test_a_payment_is_never_counted_twice",
    "test_a_wrong_import_and_its_run_are_voided",
    "test_as_of_counts_only_what_had_taken_effect",
    "test_currencies_are_never_added",
    "test_refused_rows_stay_on_record_until_mended",
    "test_the_facts_that_a_statement_needs",
)


def pytest_collection_modifyitems(config, items):
    def is_needless(item):
        return (
            item.path.name in ARITHMETIC
            and hasattr(item, "callspec")
            and item.callspec.params.get("db") == "postgresql"
            and item.originalname not in ON_BOTH
            and "sql" not in item.fixturenames
        )

    if not config.getoption("--all-on-postgres"):
        config.hook.pytest_deselected(items=[item for item in items if is_needless(item)])
        items[:] = [item for item in items if not is_needless(item)]


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """The address of a database that holds nothing yet."""
    if request.param == "sqlite":
        yield str(tmp_path / "registry.db")
        return
    server = os.environ.get("GUARANTEE_TEST_POSTGRES")
    if not server:
        pytest.skip("GUARANTEE_TEST_POSTGRES does not name a PostgreSQL server")
    url, name = sa.make_url(server), f"test_{uuid.uuid4().hex}"
    engine = sa.create_engine(
        url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT"
    )
    with engine.connect() as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        admin.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture
def registry(db):
    return guarantee.Registry(db)


@pytest.fixture
def sql(db):
    """Run SQL behind the product's back, and give the rows."""
    url = db.replace("postgresql:", "postgresql+psycopg:") if "://" in db else f"sqlite:///{db}"

    def execute(statement):
        with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
            result = connection.exec_driver_sql(statement)
            return result.all() if result.returns_rows else None

    return execute
