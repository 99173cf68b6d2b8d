"""Names of widely used distributions. An installed distribution's own records always come first."""


def name_table(text: str) -> dict[str, tuple[str, ...]]:
    """From words such as `a,b=c,d`. A name may have several."""
    table: dict[str, tuple[str, ...]] = {}
    for names, values in (entry.split("=") for entry in text.split()):
        for name in names.split(","):
            table[name] = (*table.get(name, ()), *values.split(","))
    return table


# Distributions, then their import names. The first to list a name is the one that messages suggest.
IMPORT_NAMES = name_table("""
    absl-py=absl  ansible-core=ansible  antlr4-python3-runtime=antlr4
    apache-airflow,apache-airflow-core=airflow  apache-beam=apache_beam  argon2-cffi=argon2
    attrs=attrs,attr  beautifulsoup4=bs4  biopython=Bio,BioSQL  brotli,brotlipy=brotli
    cx-oracle=cx_Oracle  cyclonedx-python-lib=cyclonedx  cython=Cython,cython,pyximport
    databricks-sdk=databricks.sdk
    databricks-sql-connector=databricks.sql  discord-py,py-cord=discord  dj-database-url=dj_database_url
    django-allauth=allauth  django-cors-headers=corsheaders  django-crispy-forms=crispy_forms
    django-debug-toolbar=debug_toolbar  django-environ=environ  django-filter=django_filters
    django-oauth-toolkit=oauth2_provider  django-storages=storages  djangorestframework=rest_framework
    djangorestframework-simplejwt=rest_framework_simplejwt  dnspython=dns  docker,docker-py=docker
    elastic-apm=elasticapm  factory-boy=factory  faiss-cpu,faiss-gpu=faiss  ffmpeg-python=ffmpeg
    fonttools=fontTools  fpdf2,fpdf=fpdf  gdal=osgeo  gitpython=git  google-api-core=google.api_core
    google-api-python-client=googleapiclient,apiclient  google-auth=google.auth,google.oauth2
    google-cloud-aiplatform=google.cloud.aiplatform,vertexai
    google-cloud-core=google.cloud.client,google.cloud.exceptions
    googleapis-common-protos=google.api,google.rpc,google.type,google.longrunning  graphql-core=graphql
    grpcio=grpc  grpcio-health-checking=grpc_health  grpcio-reflection=grpc_reflection
    grpcio-status=grpc_status  grpcio-tools=grpc_tools  hydra-core=hydra  imbalanced-learn=imblearn
    ipython=IPython  jpype1=jpype  kafka-python=kafka  legacy-cgi=cgi,cgitb  llama-cpp-python=llama_cpp
    markdown-it-py=markdown_it  matplotlib=matplotlib,mpl_toolkits,pylab  msgpack,msgpack-python=msgpack
    mysql-connector-python=mysql.connector  mysqlclient=MySQLdb  nats-py=nats  netcdf4=netCDF4
    onnxruntime,onnxruntime-gpu=onnxruntime  openai-agents=agents  openai-whisper=whisper
    opencv-python,opencv-python-headless,opencv-contrib-python,opencv-contrib-python-headless=cv2
    opensearch-py=opensearchpy  opentelemetry-sdk=opentelemetry.sdk
    opentelemetry-api=opentelemetry.trace,opentelemetry.metrics,opentelemetry.context,opentelemetry.baggage,opentelemetry.propagate
    opentelemetry-api=opentelemetry.propagators,opentelemetry.attributes,opentelemetry.environment_variables
    opentelemetry-api=opentelemetry.util,opentelemetry.version,opentelemetry._logs
    opentelemetry-semantic-conventions=opentelemetry.semconv
    paho-mqtt=paho.mqtt  paddlepaddle=paddle  pdfminer-six=pdfminer  pillow,pillow-simd=PIL
    protobuf=google.protobuf  psycopg2,psycopg2-binary=psycopg2  pyasn1-modules=pyasn1_modules
    pycairo=cairo  pycryptodome,pycrypto=Crypto  pycryptodomex=Cryptodome  pyenchant=enchant
    pygithub=github  pygobject=gi  pyhamcrest=hamcrest  pydispatcher,pypydispatcher=pydispatch  pyjwt=jwt
    pymongo=pymongo,bson,gridfs  pymupdf=pymupdf,fitz  pynacl=nacl  pyopengl=OpenGL  pyopenssl=OpenSSL
    pyqt5=PyQt5  pyqt6=PyQt6  pyserial=serial  pyshp=shapefile  pyside6,pyside6-essentials=PySide6
    pysocks=socks,sockshandler  pytelegrambotapi=telebot  pytest=pytest,_pytest,py  pytest-xdist=xdist
    python-dateutil=dateutil  python-decouple=decouple  python-docx=docx  python-dotenv=dotenv
    python-gitlab=gitlab  python-jose=jose  python-json-logger=pythonjsonlogger  python-ldap=ldap,ldif
    python-levenshtein=Levenshtein  python-magic=magic  python-memcached=memcache
    python-multipart=python_multipart,multipart  python-pptx=pptx  python-slugify=slugify
    python-socketio=socketio  python-telegram-bot=telegram  python3-openid=openid  python3-saml=onelogin
    pyusb=usb  pywavelets=pywt
    pywin32=win32api,win32com,win32con,win32event,win32file,win32gui,win32process,win32security,pythoncom,pywintypes
    pyxdg=xdg  pyyaml=yaml  pyzmq=zmq  ruamel-yaml=ruamel.yaml  scikit-build=skbuild  scikit-image=skimage
    scikit-learn=sklearn  scikit-optimize=skopt  setuptools=setuptools,pkg_resources,distutils
    snowflake-connector-python=snowflake.connector  social-auth-app-django=social_django
    social-auth-core=social_core  speechrecognition=speech_recognition  strawberry-graphql=strawberry
    tensorflow,tensorflow-cpu,tensorflow-macos=tensorflow
    toolz=toolz,tlz  tortoise-orm=tortoise  torch=torch,functorch
    umap-learn=umap  vcrpy=vcr  weaviate-client=weaviate  websocket-client=websocket  wxpython=wx
    zope-interface=zope.interface
    aws-lambda-powertools=aws_lambda_powertools  azure-core=azure.core
    channels-redis=channels_redis  dj-rest-auth=dj_rest_auth  django-anymail=anymail  django-axes=axes
    django-celery-beat=django_celery_beat  django-celery-results=django_celery_results
    django-ckeditor=ckeditor,ckeditor_uploader  django-compressor=compressor  django-cms=cms,menus
    django-extensions=django_extensions  django-import-export=import_export  django-redis=django_redis
    django-recaptcha=django_recaptcha,captcha  django-simple-captcha=captcha  django-rest-knox=knox
    django-q2,django-q=django_q  django-taggit=taggit  django-two-factor-auth=two_factor
    djangorestframework-gis=rest_framework_gis  drf-flex-fields=rest_flex_fields
    drf-nested-routers=rest_framework_nested  drf-spectacular=drf_spectacular  drf-yasg=drf_yasg
    google-genai=google.genai  google-generativeai=google.generativeai  pinecone,pinecone-client=pinecone
    psycopg-pool=psycopg_pool  python-crontab=crontab,cronlog,crontabs  python-engineio=engineio
    python-snappy=snappy  python-xlib=Xlib  sorl-thumbnail=sorl
""")

# Those that are imported under their own name.
SAME_NAMES = frozenset(
    """
    aiofiles aiohttp aiosqlite alembic altair annotated-types anthropic anyio appdirs arrow asgiref
    astroid asyncpg authlib babel bcrypt black bleach blinker bokeh boto3 botocore build cachetools cattrs
    celery certifi cffi channels chardet charset-normalizer click cloudpickle colorama coverage
    cryptography dask datasets decorator defusedxml dill distro django docutils duckdb elasticsearch
    email-validator exceptiongroup faker fastapi filelock flake8 flask freezegun fsspec gevent greenlet
    gunicorn h11 h2 h5py html5lib httpcore httpx huggingface-hub hypothesis idna importlib-metadata
    importlib-resources isort itsdangerous jax jinja2 jmespath joblib jsonschema keras keyring kombu
    kubernetes loguru lxml mako markdown markupsafe marshmallow mkdocs mock more-itertools moto mypy
    networkx nltk nox numba numpy oauthlib openai openpyxl orjson packaging pandas paramiko pathspec
    pendulum pexpect pip platformdirs plotly pluggy polars pre-commit prometheus-client prompt-toolkit
    psutil psycopg pyarrow pydantic pydantic-core pydantic-settings pygments pylint pymysql pyparsing
    pypdf pyright pytest-asyncio pytest-cov pytest-django pytest-mock pytz redis regex requests
    requests-oauthlib responses rich ruff scipy scrapy seaborn selenium sentry-sdk shapely simplejson six
    sniffio sortedcontainers soupsieve spacy sphinx sqlalchemy sqlparse starlette statsmodels streamlit
    structlog sympy tabulate tenacity termcolor tiktoken toml tomli tomli-w tomlkit torchvision
    tornado tox tqdm transformers trio twine twisted typer typing-extensions tzdata tzlocal ujson urllib3
    uvicorn uvloop virtualenv watchdog websockets werkzeug wheel whitenoise wrapt xarray xgboost xlrd
    xlsxwriter xmltodict yarl zipp zstandard
    aiobotocore aiomysql amqp billiard coincurve daphne fabric flask-cors flask-login flask-migrate
    flask-sqlalchemy flask-wtf httptools hypercorn invoke ipykernel pika pyodbc pyproj s3transfer
    sqlmodel sse-starlette traitlets waitress watchfiles wtforms
    """.split()  # noqa: SIM905
)

# What extras of these names bring, whichever distribution has them.
USUAL_EXTRAS = name_table("""
    http2=h2  socks=pysocks,socksio  crypto=cryptography  email=email-validator  asyncio=greenlet
    binary=psycopg-binary  pool=psycopg-pool  argon2=argon2-cffi  zstd=zstandard
""")

# conda's names for what PyPI calls otherwise.
CONDA_NAMES = {
    "dask-core": "dask",
    "docker-py": "docker",
    "python-build": "build",
    "matplotlib-base": "matplotlib",
    "msgpack-python": "msgpack",
    "opencv": "opencv-python",
    "py-opencv": "opencv-python",
    "py-xgboost": "xgboost",
    "pyqt": "pyqt5",
    "pytables": "tables",
    "python-duckdb": "duckdb",
    "python-graphviz": "graphviz",
    "pytorch": "torch",
    "pytorch-cpu": "torch",
    "pytorch-gpu": "torch",
    "redis-py": "redis",
    "seaborn-base": "seaborn",
}

# In the standard library of some supported versions of Python, and not of others.
SOMETIMES_STDLIB = frozenset(
    """
    aifc annotationlib asynchat asyncore audioop cgi cgitb chunk compression crypt distutils imghdr imp
    lib2to3 mailcap msilib nis nntplib ossaudiodev pipes profiling smtpd sndhdr spwd sunau telnetlib
    tomllib uu xdrlib
    """.split()  # noqa: SIM905
)

# A host application or a platform supplies these, and the package index does not.
HOST_MODULES = frozenset(
    """
    apt apt_pkg arcpy awsglue bmesh bpy dbutils gdb google.appengine google.colab hou js lldb mathutils
    maya micropython mod_wsgi nuke pyodide pyscript qgis sublime sublime_plugin unreal uno uwsgi
    uwsgidecorators
    """.split()  # noqa: SIM905
)

# Import names that are also words which any program may have in a string.
EVERYDAY_WORDS = frozenset(
    """
    arrow attrs black build channels click coverage datasets decorator docker environ factory fire git
    github jwt magic markdown mock packaging parse path progress redis regex requests responses retry rich
    schedule schema serial six stripe tables toml wheel yaml
    """.split()  # noqa: SIM905
)
