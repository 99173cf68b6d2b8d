"""Small programs that move a library's object through the language's constructs, and then call it.

A move takes the object from `{x}`, and its `{rest}` goes on with it as `{y}`. What stands above `---` is
defined at the top of a module. Most moves put a `Decoy` of the project's own beside the object, so
that a trace which loses the object ends at a confident, wrong answer and not at an unknown one.
"""

import re
import textwrap

LIBRARY = """\
import sys
RAN = []
class Client:
    def send(self):
        caller = sys._getframe(1)
        RAN.append((caller.f_code.co_filename, caller.f_lineno))
"""
HEADER = """\
import collections, contextlib, dataclasses, functools, queue, threading, types
from concurrent.futures import ThreadPoolExecutor
"""
DECOY = """\
class Decoy:
    def send(self): ...
def finish(coroutine):
    with contextlib.suppress(StopIteration):
        next(coroutine.__await__())
"""

# A name that ends in `_` gets the number of the move.
MOVES = {
    "with": """
        class Held_:
            def __init__(self, it): self.it = it
            def __enter__(self): return self.it
            def __exit__(self, *problem): ...
        ---
        with Held_({x}) as {y}:
            {rest}""",
    "context manager": """
        @contextlib.contextmanager
        def held_(it):
            yield it
        ---
        with held_({x}) as {y}:
            {rest}""",
    "iterator": """
        class Both_:
            def __init__(self, it): self.both = [Decoy(), it]
            def __iter__(self):
                yield from self.both
        ---
        for {y} in Both_({x}):
            {rest}""",
    "subscript": """
        class Shelf_:
            def __init__(self): self.items = {"own": Decoy()}
            def __setitem__(self, key, it): self.items[key] = it
            def __getitem__(self, key): return self.items[key]
        ---
        shelf_ = Shelf_()
        shelf_["it"] = {x}
        {y} = shelf_["it"]
        {rest}""",
    "operator": """
        class Pipe_:
            def __or__(self, it):
                {inner}
        ---
        Pipe_() | Decoy()
        Pipe_().__or__(Decoy())
        Pipe_() | {x}""",
    "property": """
        class Box_:
            def __init__(self): self._it = Decoy()
            @property
            def it(self): return self._it
            @it.setter
            def it(self, it): self._it = it
        ---
        box_ = Box_()
        box_.it = {x}
        {y} = [box_][0].it
        {rest}""",
    "exception": """
        class Found_(Exception):
            def __init__(self, it): self.it = it
        ---
        Found_(Decoy())
        try:
            raise Found_({x})
        except Found_ as found_:
            {y} = found_.it
        {rest}""",
    "await": """
        async def later_(it):
            return it
        async def run_(given):
            it = await later_(given)
            {inner}
        ---
        finish(run_(Decoy()))
        finish(run_({x}))""",
    "yield from": """
        def inner_(it):
            yield Decoy()
            return it
        def outer_(it):
            yield (yield from inner_(it))
        ---
        for {y} in outer_({x}):
            {rest}""",
    "map": """
        def visit_(it):
            {inner}
        ---
        visit_(Decoy())
        list(map(visit_, [{x}]))""",
    "sort key": """
        def key_(it):
            {inner}
            return 0
        ---
        key_(Decoy())
        sorted([{x}], key=key_)""",
    "thread": """
        def work_(number, it=Decoy()):
            {inner}
        ---
        thread_ = threading.Thread(target=work_, args=(1,), kwargs={"it": {x}})
        thread_.start()
        thread_.join()""",
    "executor": """
        def work_(it):
            {inner}
        ---
        work_(Decoy())
        with ThreadPoolExecutor(1) as pool_:
            pool_.submit(work_, {x}).result()
            list(pool_.map(work_, [Decoy()]))""",
    "partial": """
        def work_(number, it):
            {inner}
        ---
        work_(0, Decoy())
        bound_ = functools.partial(work_, 1)
        bound_({x})""",
    "helper": """
        def work_(it):
            {inner}
        def retry_(action, *given, **named):
            return action(*given, **named)
        ---
        work_(Decoy())
        retry_(work_, {x})""",
    "table": """
        def work_(it):
            {inner}
        TABLE_ = {"work": work_}
        ---
        work_(Decoy())
        TABLE_.get("wo" + "rk".lower())({x})""",
    "registry": """
        STEPS_ = {}
        def step_(name):
            def register(function):
                STEPS_[name] = function
                return function
            return register
        @step_("work")
        def work_(it):
            {inner}
        ---
        work_(Decoy())
        for each_ in STEPS_.values():
            each_({x})""",
    "registry of classes": """
        class Step_:
            kinds = []
            def __init_subclass__(cls): Step_.kinds.append(cls)
        class Work_(Step_):
            def __init__(self, it):
                {inner}
        ---
        Work_(Decoy())
        for kind_ in Step_.kinds:
            kind_({x})""",
    "listener": """
        class Bus_:
            def __init__(self): self.listeners = collections.defaultdict(list)
            def on(self, event, listener): self.listeners[event].append(listener)
            def emit(self, event, it):
                for listener in self.listeners[event]:
                    listener(it)
        class Ear_:
            def hear(self, it):
                {inner}
        ---
        Ear_().hear(Decoy())
        bus_ = Bus_()
        bus_.on("event", Ear_().hear)
        bus_.emit("event", {x})""",
    "method of a parameter": """
        class Job_:
            def get(self, it):
                {inner}
        def start_(job, it):
            job.get(it)
        ---
        Job_().get(Decoy())
        start_(Job_(), {x})""",
    "callable object": """
        class Job_:
            def __call__(self, it):
                {inner}
        ---
        job_ = Job_()
        job_(Decoy())
        [job_][0]({x})""",
    "wrapper": """
        def checked_(function):
            @functools.wraps(function)
            def wrapper(it):
                {inner}
                return function(it)
            return wrapper
        @checked_
        def work_(it): ...
        ---
        checked_(id)(Decoy())
        work_({x})""",
    "added argument": """
        def numbered_(function):
            def wrapper(*given):
                return function(Decoy(), *given)
            return wrapper
        @numbered_
        def work_(other, it=Decoy()):
            {inner}
        ---
        work_({x})""",
    "changed result": """
        KEPT_ = []
        def replaced_(function):
            def wrapper():
                function()
                return KEPT_.pop()
            return wrapper
        @replaced_
        def make_():
            return Decoy()
        ---
        KEPT_.append({x})
        {y} = make_()
        {rest}""",
    "outside store": """
        class Box_:
            def __init__(self): self.it = Decoy()
            def use(self):
                it = self.it
                {inner}
        def put_(box, it):
            box.it = it
        ---
        box_ = Box_()
        put_(box_, {x})
        box_.use()""",
    "subclass": """
        class Base_:
            it = Decoy()
            def use(self):
                it = self.it
                {inner}
        class Heir_(Base_):
            def __init__(self, it): self.it = it
        ---
        Heir_({x}).use()""",
    "override": """
        class Base_:
            def make(self): return Decoy()
            def use(self):
                it = self.make()
                {inner}
        class Heir_(Base_):
            def __init__(self, it): self.it = it
            def make(self): return self.it
        ---
        Heir_({x}).use()""",
    "__new__": """
        class Box_:
            it = Decoy()
            def __new__(cls, it):
                made = super().__new__(cls)
                made.it = it
                return made
        ---
        {y} = Box_({x}).it
        {rest}""",
    "filled by a helper": """
        def fill_(pool, it):
            add_(it, pool)
        def add_(it, pool):
            pool.append(it)
        ---
        pool_ = [Decoy()]
        fill_(pool_, {x})
        {y} = pool_[-1]
        {rest}""",
    "filled from outside": """
        class Box_:
            def __init__(self): self.pool = [Decoy()]
        ---
        box_ = Box_()
        box_.pool.append({x})
        {y} = box_.pool.pop()
        {rest}""",
    "namespace": """
        STATE_ = types.SimpleNamespace(pool={"it": Decoy()})
        ---
        STATE_.pool.update(it={x})
        {y} = STATE_.pool["it"]
        {rest}""",
    "queue": """
        ---
        inbox_ = queue.Queue()
        inbox_.put_nowait({x})
        inbox_.put(Decoy())
        {y} = inbox_.get()
        {rest}""",
    "keywords to a base": """
        class Base_:
            def __init__(self, it=Decoy(), tries=0):
                {inner}
        class Heir_(Base_):
            def __init__(self, **options):
                options.setdefault("tries", 1)
                super().__init__(**options)
        ---
        options_ = {"it": {x}}
        Heir_(**options_)""",
    "keywords through two bases": """
        class Base_:
            def __init__(self, *, it=Decoy()):
                {inner}
        class Middle_(Base_):
            def __init__(self, name, **options): super().__init__(**options)
        class Heir_(Middle_):
            def __init__(self, **options): Middle_.__init__(self, "heir", **options)
        def make_(kind, **options):
            return kind(**options)
        ---
        make_(Heir_, it={x})""",
    "star arguments": """
        def work_(it):
            {inner}
        def middle_(*given): work_(*given)
        def outer_(*given): middle_(*given)
        ---
        middle_(Decoy())
        outer_({x})""",
    "pattern": """
        @dataclasses.dataclass
        class Pair_:
            first: object
            second: object
        ---
        match Pair_(Decoy(), {x}):
            case Pair_(_, {y}):
                {rest}""",
    "starred target": """
        ---
        _, *middle_, _ = Decoy(), {x}, Decoy()
        {y} = middle_[0]
        {rest}""",
    "closure": """
        def keep_(it):
            return lambda: it
        ---
        keep_(Decoy())
        {y} = keep_({x})()
        {rest}""",
}


def program(moves, apart):
    """The files. With `apart`, the last move's definitions stand in a module of their own, and so on."""
    tops, body = [], f"it{len(moves)}.send()"
    for number, name in reversed(list(enumerate(moves))):
        text = re.sub(r"(?<=[A-Za-z])_\b(?<!__)", str(number), textwrap.dedent(MOVES[name]))
        text = text.replace("{x}", f"it{number}").replace("{y}", f"it{number + 1}")
        text = _with_block(_with_block(text, "{rest}", body), "{inner}", f"it{number + 1} = it\n{body}")
        top, body = text.split("---\n")
        tops.append(top)
    main = f"import marked\ndef main():\n    it0 = marked.Client()\n{textwrap.indent(body, '    ')}\n"
    if not apart:
        return {"app.py": HEADER + DECOY + "".join(tops) + main}
    files, earlier = {"part0.py": HEADER + DECOY}, "from part0 import *\n"
    for number, top in enumerate(tops, 1):
        files[f"part{number}.py"] = earlier + top
        defined = re.findall(r"^(?:(?:async )?def |class )?([A-Za-z]+\d)\b", top, re.MULTILINE)
        earlier += f"from part{number} import {', '.join(defined)}\n" * bool(defined)
    return {**files, "app.py": earlier + main}


def _with_block(text, mark, block):
    return re.sub(
        rf"^( *){re.escape(mark)}", lambda found: textwrap.indent(block, found[1]), text, flags=re.MULTILINE
    )
