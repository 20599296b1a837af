import os
import uuid

import pytest
import sqlalchemy as sa

import guarantee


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
