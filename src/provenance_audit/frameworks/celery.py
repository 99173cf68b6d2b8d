"""Celery's tasks and signatures (https://docs.celeryq.dev/: "Tasks", "Calling Tasks" and "Canvas")."""

from provenance_audit.frameworks.kit import Framework, Question
from provenance_audit.resolve import Origins, plain, values_of
from provenance_audit.resolve import values as v

MODEL = celery = Framework("Celery")

_TASK = "celery.Task"
_SIGNATURE = "celery.Signature"
_RESULT = "celery.result.AsyncResult"
_CONNECTION = "kombu.Connection"
_DECORATORS = "celery.shared_task celery.Celery.task"


def _task(q: Question) -> Origins:
    return plain(q.instances(values_of(q.arguments.named("base")))) or q.answer(_TASK)


def _decorated(q: Question) -> Origins:
    """With options, the decorator gives another that makes the task."""
    return _task(q) if q.arguments.positional else plain([q.world.make(v.Signature, (), values_of(_task(q)))])


def _to_bound_task(q: Question) -> Origins:
    is_bound = q.world.constant(True) in values_of(q.arguments.named("bind"))
    return _task(q) if is_bound and q.position == 0 else ()


celery.describe(
    "celery.Celery",
    methods="config_from_object autodiscover_tasks start worker_main register_task add_periodic_task "
    "__init__ _get_current_object",
    fields={
        "conf": "celery.app.utils.Settings",
        "control": "celery.app.control.Control",
        "Task": f"type[{_TASK}]",
    },
    returns={
        "task": _decorated,
        "send_task AsyncResult": _RESULT,
        "signature": _SIGNATURE,
        "connection connection_for_read connection_for_write": _CONNECTION,
    },
)
celery.describe(_CONNECTION, returns={"__enter__": "Self"})
celery.stands_for("celery.current_app", "celery.Celery")
celery.stands_for("celery.current_task", _TASK)
celery.returns("celery.shared_task", _decorated)
celery.decorates(_DECORATORS, "task", _to_bound_task)
celery.describe(
    _TASK,
    methods="retry update_state replace on_failure on_success on_retry after_return delay_on_commit map "
    "starmap __init__",
    fields={"app": "celery.Celery", "request": "celery.app.task.Context", "name": "str"},
    returns={"delay apply_async apply AsyncResult": _RESULT, "s si signature subtask chunks": _SIGNATURE},
)
celery.describe(
    _SIGNATURE,
    methods="link link_error",
    returns={"delay apply_async apply freeze __call__": _RESULT, "set clone on_error": "Self"},
)
celery.returns("signature chain group chord", _SIGNATURE, module="celery")
celery.describe(_RESULT, fields={"id state status": "str", "result info": "Any"}, returns={"get wait": "Any"})
celery.returns("celery.utils.log.get_task_logger", "logging.Logger")
