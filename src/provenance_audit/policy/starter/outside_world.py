"""The libraries that are worth fencing: those through which a program reaches the outside world.

Frameworks are not here, since ordinary work uses them everywhere. That includes Celery and its kin, whose
`task.delay()` belongs in any view, and Django's ORM.
"""

from typing import NamedTuple


class Family(NamedTuple):
    """Names that are fenced together, because each leads to the same place."""

    names: tuple[str, ...]  # a rule forbids those that the project uses
    errors: tuple[str, ...] = ()  # any caller may catch these
    companions: tuple[str, ...] = ()  # forbidden with them, whether or not the project uses these yet
    is_database: bool = False  # migrations use it, and often routes do

    @property
    def all_names(self) -> tuple[str, ...]:
        return (*self.names, *self.companions)


def _each(names: str) -> list[Family]:
    return [Family((name,)) for name in names.split()]


_HTTP = (
    Family(("httpx",), errors=("httpx.HTTPError",)),
    Family(("requests",), errors=("requests.exceptions", "requests.RequestException")),
    # The rest of aiohttp is a web framework.
    Family(("aiohttp.ClientSession", "aiohttp.request")),
    Family(("urllib.request.urlopen", "urllib.request.urlretrieve", "urllib.request.build_opener")),
    Family(("http.client.HTTPConnection", "http.client.HTTPSConnection")),
    # Most programs import urllib3 only to configure requests.
    Family(("urllib3.PoolManager", "urllib3.ProxyManager", "urllib3.request")),
    *_each("niquests httplib2 pycurl curl_cffi treq zeep gql grpc"),
)
_DATABASES = (
    Family(("sqlalchemy", "sqlmodel", "flask_sqlalchemy"), errors=("sqlalchemy.exc",)),
    Family(("pymongo", "motor", "mongoengine", "beanie"), errors=("pymongo.errors",)),
    Family(("redis",), errors=("redis.exceptions", "redis.RedisError")),
    Family(("sqlite3", "aiosqlite"), errors=("sqlite3.Error",)),
    *_each("psycopg psycopg2 asyncpg pymysql MySQLdb mysql.connector aiomysql pyodbc oracledb"),
    *_each("peewee tortoise databases duckdb snowflake.connector clickhouse_connect cassandra"),
    *_each("elasticsearch opensearchpy neo4j influxdb_client pymemcache valkey ldap ldap3"),
)
_QUEUES = (
    Family(("kombu",), errors=("kombu.exceptions",)),
    *_each("pika aio_pika kafka aiokafka confluent_kafka nats zmq paho.mqtt pulsar stomp"),
)
_CLOUD = (
    # boto3 makes the clients, but their class is botocore's.
    Family(("boto3", "aioboto3", "aiobotocore"), ("botocore.exceptions",), companions=("botocore",)),
    *_each("google.cloud googleapiclient firebase_admin azure kubernetes docker minio hvac"),
    *_each("stripe braintree twilio sendgrid slack_sdk github gitlab openai anthropic"),
)
_SHELL = (
    Family(
        ("subprocess", "asyncio.create_subprocess_exec", "asyncio.create_subprocess_shell"),
        errors=("subprocess.SubprocessError",),
        companions=("os.system", "os.popen"),
    ),
    Family(("paramiko", "fabric"), errors=("paramiko.ssh_exception",)),
    *_each("sh plumbum pexpect asyncssh"),
)
_MAIL = (Family(("smtplib", "aiosmtplib"), errors=("smtplib.SMTPException",)),)

FAMILIES = (
    *_HTTP,
    *(family._replace(is_database=True) for family in _DATABASES),
    *_QUEUES,
    *_CLOUD,
    *_SHELL,
    *_MAIL,
)
