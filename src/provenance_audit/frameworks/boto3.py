"""boto3's clients, resources and paginators, whose classes are made at run time from a service's name.

See https://boto3.amazonaws.com/v1/documentation/api/latest/guide/: "Low-level clients", "Resources",
"Collections" and "Paginators". An operation returns the service's data, which is not boto3's.
"""

from provenance_audit.frameworks.kit import Framework, Question, Receiver
from provenance_audit.index import KEYWORDS
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Origins

MODEL = boto3 = Framework("boto3")

# The names that boto3's reference gives these objects. No module defines them.
_CLIENT = "boto3.Client"
_RESOURCE = "boto3.ServiceResource"
_COLLECTION = "boto3.Collection"

# A client has any method. These mark a call as possibly boto3's where its receiver cannot be traced.
_COMMON_OPERATIONS = (
    "get_object put_object head_object copy_object delete_object delete_objects list_objects list_objects_v2 "
    "create_bucket head_bucket list_buckets upload_file upload_fileobj download_file download_fileobj "
    "get_item put_item update_item delete_item batch_get_item batch_write_item query scan send_message "
    "send_message_batch receive_message delete_message publish invoke send_email send_raw_email "
    "get_secret_value get_parameter assume_role get_caller_identity put_metric_data put_events"
)
# Those that say whose they are even when all their keywords come from `**`.
_ONLY_OF_AWS = (
    "head_object list_objects_v2 head_bucket put_item batch_get_item batch_write_item send_message_batch "
    "send_raw_email get_secret_value assume_role put_metric_data"
)
_CLIENTS = {"boto3": _CLIENT, "botocore": "botocore.client.BaseClient"}

boto3.returns("boto3.client", _CLIENT)
boto3.returns("boto3.resource", _RESOURCE)
boto3.describe(
    "boto3.Session", methods="get_credentials __init__", returns={"client": _CLIENT, "resource": _RESOURCE}
)
boto3.describe("botocore.session.Session", returns={"create_client": _CLIENTS["botocore"]})
boto3.returns("botocore.session.get_session", "botocore.session.Session")


def _describe_client(client: str, meta: str, errors: str, paginator: str, pages: str, waiter: str) -> None:
    boto3.describe(
        client,
        methods=_COMMON_OPERATIONS,
        fields={"meta": meta, "exceptions": errors},
        returns={
            "get_paginator": paginator,
            "get_waiter": waiter,
            "generate_presigned_url": "str",
            "*": "Any",
        },
        missing=lambda q: q.method(client),
    )
    boto3.describe(errors, missing=lambda q: q.method(errors))  # a class for each of the service's errors
    boto3.describe(meta, fields={"region_name endpoint_url": "str"})
    boto3.describe(paginator, returns={"paginate": pages})
    boto3.describe(pages, returns={"__iter__ build_full_result": "dict[str, Any]", "search": "Any"})


_describe_client(
    _CLIENT,
    "boto3.ClientMeta",
    "boto3.ClientExceptions",
    "boto3.Paginator",
    "boto3.PageIterator",
    "boto3.Waiter",
)
_describe_client(
    _CLIENTS["botocore"],
    "botocore.client.ClientMeta",
    "botocore.errorfactory.BaseClientExceptions",
    "botocore.paginate.Paginator",
    "botocore.paginate.PageIterator",
    "botocore.waiter.Waiter",
)


def _used_as_client(q: Question, receiver: Receiver) -> Origins:
    """An operation has a name in snake case, and takes only keywords in the service's own Pascal case."""
    for call in receiver.calls(q.name) if "_" in q.name.strip("_") and q.name.islower() else ():
        names = {name for name, _ in call.keywords if name}
        is_pascal = all([each[0].isupper() and not each.isupper() for each in names])
        is_telling = is_pascal if names else bool(call.keywords) and q.name in _ONLY_OF_AWS.split()
        if call.arguments or not is_telling:
            continue
        library = next((each for each in _CLIENTS if q.world.any_with("imported", each)), "")
        if library and not _is_own_method(q, names):
            note = f"it is taken for a {library} client, since `{q.name}` is called as AWS operations are"
            return q.because(q.answer(_CLIENTS[library]), receiver.frame.file, call.start, note)
    return ()


def _is_own_method(q: Question, keywords: set[str]) -> bool:
    """A wrapper often has an operation's name, but seldom its keywords. A test's double has both."""
    for file in [each for each in q.world.files_with("methods", q.name) if not each.is_test]:
        q.world.note_word(file, q.name)
        for listed in [scope.parameters for scope in file.scopes if scope.name == q.name]:
            if keywords <= {each.name for each in listed} or any([each.kind == KEYWORDS for each in listed]):
                return True
    return False


def _used_as_session(q: Question, receiver: Receiver) -> Origins:
    """A session is asked for a client or a resource by the name of a service."""
    for call in [each for each in receiver.calls(q.name) if each.arguments]:
        service = receiver.frame.nodes[call.arguments[0]]
        if (
            type(service) is n.Literal
            and service.value in _SERVICES.split()
            and q.world.any_with("imported", "boto3")
        ):
            note = (
                f"it is taken for a boto3 session, since its `{q.name}` is given the name of an AWS service"
            )
            return q.because(q.answer("boto3.Session"), receiver.frame.file, call.start, note)
    return ()


_SERVICES = (
    "s3 sqs sns ses sesv2 sts iam ec2 ecs ecr eks rds dynamodb lambda kms ssm secretsmanager cloudformation "
    "cloudwatch cloudfront logs events athena glue kinesis firehose stepfunctions route53 apigateway elbv2 "
    "autoscaling organizations sagemaker redshift emr batch acm cognito-idp bedrock-runtime"
)
boto3.recognises("client resource", _used_as_session)
boto3.recognises("*", _used_as_client)

# A resource's actions return data, apart from those that make or find another resource.
_MAKE_A_RESOURCE = (
    *(
        "create_",
        "initiate_",
        "get_queue_by_name",
        "put_object",
        "put_alarm",
        "subscribe",
        "confirm_subscription",
    ),
    *("register_image", "import_key_pair", "upload_archive", "request_vpc_peering_connection"),
)
_MAKE_SEVERAL = ("create_instances", "receive_messages")
_COLLECTIONS = (
    "objects object_versions multipart_uploads parts buckets tables queues topics subscriptions instances "
    "images volumes snapshots subnets vpcs security_groups key_pairs network_interfaces route_tables users "
    "groups roles policies attached_policies access_keys stacks events metrics alarms vaults jobs "
    "associations attached_groups attached_roles attached_users dead_letter_source_queues endpoints versions "
    "instance_profiles internet_gateways mfa_devices network_acls placement_groups platform_applications "
    "resource_summaries server_certificates vpc_addresses vpc_peering_connections dhcp_options_sets"
)
_DATA = (
    "name key bucket_name id arn url body attributes message_attributes metadata state tags size e_tag "
    "content_type content_length last_modified creation_date table_name table_status item_count message_id "
    "receipt_handle instance_id instance_type public_ip_address private_ip_address"
)


def _from_action(q: Question) -> Origins:
    """A sub-resource is spelled as a class: `s3.Bucket(name)`."""
    if q.name in _MAKE_SEVERAL:
        return q.answer(f"list[{_RESOURCE}]")
    return q.answer(_RESOURCE if q.name[:1].isupper() or q.name.startswith(_MAKE_A_RESOURCE) else "Any")


boto3.describe(
    _RESOURCE,
    fields={"meta": "boto3.ResourceMeta", _COLLECTIONS: _COLLECTION, _DATA: "Any"},
    returns={"batch_writer": "boto3.dynamodb.table.BatchWriter", "*": _from_action},
    missing=lambda q: q.method(_RESOURCE),
)
boto3.describe("boto3.ResourceMeta", fields={"client": _CLIENT, "data": "Any"})
boto3.describe(
    _COLLECTION,
    returns={
        "all filter limit page_size": "Self",
        "pages": f"list[list[{_RESOURCE}]]",
        "__iter__": _RESOURCE,
        "*": "Any",
    },
    missing=lambda q: q.method(_COLLECTION),
)
