"""What widely used distributions require and load. Installed metadata and lock files come first."""

from provenance_audit.dependencies.known_names import name_table

# What recent versions require, on any platform.
USUALLY_REQUIRES = name_table("""
    aiohttp=aiohappyeyeballs,aiosignal,async-timeout,attrs,frozenlist,multidict,propcache,yarl
    alembic=mako,sqlalchemy,typing-extensions  anyio=exceptiongroup,idna,sniffio,typing-extensions
    beautifulsoup4=soupsieve,typing-extensions  boto3=botocore,jmespath,s3transfer
    botocore=jmespath,python-dateutil,urllib3  cffi=pycparser  click=colorama  cryptography=cffi
    celery=billiard,click,click-didyoumean,click-plugins,click-repl,kombu,python-dateutil,tzlocal,vine
    click-repl=click,prompt-toolkit,wcwidth  django=asgiref,sqlparse,tzdata  djangorestframework=django
    fabric=decorator,deprecated,invoke,paramiko
    fastapi=annotated-doc,pydantic,starlette,typing-extensions,typing-inspection
    flask=blinker,click,itsdangerous,jinja2,markupsafe,werkzeug  flask-login=flask,werkzeug
    flask-migrate=alembic,flask,flask-sqlalchemy  flask-sqlalchemy=flask,sqlalchemy
    flask-wtf=flask,itsdangerous,wtforms  gunicorn=packaging  httpcore=certifi,h11
    httpx=anyio,certifi,httpcore,idna  jinja2,mako,werkzeug,wtforms=markupsafe
    kombu=amqp,packaging,tzdata,vine  pandas=numpy,python-dateutil,pytz,tzdata
    pydantic=annotated-types,pydantic-core,typing-extensions,typing-inspection
    pydantic-settings=pydantic,python-dotenv  python-dateutil=six  redis=async-timeout
    pytest=colorama,iniconfig,packaging,pluggy,pygments
    requests=certifi,charset-normalizer,idna,urllib3  rich=markdown-it-py,mdurl,pygments
    sentry-sdk=certifi,urllib3  sqlalchemy=greenlet,typing-extensions  sqlmodel=pydantic,sqlalchemy
    starlette=anyio,typing-extensions  tqdm=colorama  uvicorn=click,h11,typing-extensions
    fastapi=opentelemetry-api  opentelemetry-api=importlib-metadata,typing-extensions  importlib-metadata=zipp
""")
REQUIRE_NOTHING = frozenset(
    """
    attrs blinker certifi charset-normalizer idna itsdangerous lxml markupsafe numpy packaging pillow
    psycopg2 psycopg2-binary pyjwt python-dotenv pytz pyyaml six sqlparse typing-extensions tzdata urllib3
    """.split()  # noqa: SIM905
)

# All that these extras may bring. Another extra whose name gives nothing away may bring anything.
EXTRAS = name_table("""
    uvicorn[standard]=colorama,httptools,python-dotenv,pyyaml,uvloop,watchfiles,websockets
""")

# Distributions that a framework or the standard library loads by itself, and words that ask it to.
LOADED_FOR = name_table("""
    psycopg,psycopg2,psycopg2-binary,psycopg-binary,psycopg-c=postgres,postgresql,postgis
    mysqlclient=mysql  cx-oracle,oracledb=backends.oracle  tzdata=zoneinfo,USE_TZ,TIME_ZONE
    python-multipart=UploadFile,Form,OAuth2PasswordRequestForm,request.form
    email-validator=EmailStr,NameEmail,wtforms.validators  pillow=ImageField
    itsdangerous=SessionMiddleware  httpx=fastapi.testclient,starlette.testclient
    jinja2=Jinja2Templates,backends.jinja2  greenlet=sqlalchemy.ext.asyncio  pymemcache=PyMemcacheCache
    redis,hiredis=RedisCache,rediss  argon2-cffi=Argon2PasswordHasher  bcrypt=BCryptSHA256PasswordHasher
    python-dotenv=env_file  pysocks,socksio=socks4,socks4a,socks5,socks5h  h2=http2
    openpyxl,xlrd,xlsxwriter=read_excel,to_excel,ExcelFile,ExcelWriter  tabulate=to_markdown
    pyarrow,fastparquet=read_parquet,to_parquet,read_feather,to_feather  lxml,html5lib=read_html
    cryptography=RS256,ES256,PS256  kaleido=write_image,to_image  uvloop,httptools=uvicorn
    orjson=ORJSONResponse  ujson=UJSONResponse  websockets,wsproto=WebSocket  tables=read_hdf,to_hdf
    docutils=django.contrib.admindocs  geoip2=GeoIP2  bcrypt,argon2-cffi=CryptContext
    s3fs=s3://  gcsfs=gs://  protobuf=_pb2  grpcio=_pb2_grpc
""")

_DATABASE_HOSTS = "django,sqlalchemy,sqlmodel,flask-sqlalchemy,alembic,peewee,databases,tortoise-orm"
_WEB_HOSTS = "django,flask,fastapi,starlette,litestar,quart,falcon,pyramid,dash"
# What a deployment's own configuration may ask for, such as a URL in a variable, and who then needs it.
CHOSEN_WHEN_DEPLOYED = name_table(f"""
    psycopg,psycopg2,psycopg2-binary,psycopg-binary,psycopg-c,pg8000,asyncpg={_DATABASE_HOSTS}
    mysqlclient,pymysql,mysql-connector-python,aiomysql,asyncmy,aiosqlite={_DATABASE_HOSTS}
    pyodbc,pymssql,oracledb,cx-oracle={_DATABASE_HOSTS}
    redis,hiredis=celery,kombu,dramatiq,django,flask-caching,flask-limiter,flask-session
    pymemcache,pylibmc=django,flask-caching  gevent,eventlet=gunicorn,celery,flask-socketio
    gunicorn,uvicorn,daphne,hypercorn,granian,waitress,uwsgi={_WEB_HOSTS}
    python-dotenv=flask,uvicorn  setproctitle=gunicorn,celery
""")

# A notebook is a use of what runs it.
NOTEBOOK_HOSTS = frozenset({"ipykernel", "ipython", "jupyter", "jupyterlab", "nbconvert", "notebook"})
# No extra for run time brings these, and no application should need them to run.
DEVELOPMENT_TOOLS = frozenset(
    {"black", "coverage", "flake8", "hypothesis", "mypy", "nox", "pylint", "pytest", "ruff", "tox"}
)


def usually_required(names: set[str]) -> set[str]:
    """All that they bring in, as far as it is on record."""
    required: set[str] = set()
    pending = list(names)
    while pending:
        new = set(USUALLY_REQUIRES.get(pending.pop(), ())) - required
        required |= new
        pending += new
    return required
