"""The registered types that no case times, with the reasons."""
import re
from pathlib import Path

from .cases import FAMILIES

SOURCE = Path(__file__).resolve().parents[2] / 'src'
BY_FAMILY = {'database': 'they work on a database; six workloads time the usual ones', 'network': 'they need a server'}
BY_TYPE = {
    'they need a server': 'S3CSVINPUT S3FileOutputPlugin SocketReader SocketWriter GetRepositoryNames MongoDbInput MongoDbOutput',
    'they give a few rows, or none': 'Abort DataGrid DetectEmptyStream MetaInject SetVariable StepMetastructure StepsMetrics',
    'they wait, or their time is that of another program': 'Delay ExecProcess SHELL DELAY WAIT_FOR_FILE PGPEncryptStream PGPDecryptStream'
                                                           ' PGP_ENCRYPT_FILES PGP_DECRYPT_FILES PGP_VERIFY_FILES',
    'they share the code of a type that is timed': 'OldTextFileInput TextFileOutputLegacy RecordsFromStream Script ScriptValue'
                                                    ' HadoopFileInputPlugin HadoopFileOutputPlugin HadoopCopyFilesPlugin',
    'the inputs have no file of their format': 'AccessInput XBaseInput',
    'they are timed by the workload excel-read, and with the library': 'ExcelInput Injector',
    'they touch neither rows nor files': 'ABORT EVAL JOB MAIL_VALIDATOR MSGBOX_INFO SET_VARIABLES SIMPLE_EVAL WRITE_TO_LOG',
}


def print_left_out() -> bool:
    """Gives whether each has a reason."""
    texts = [text for cases in FAMILIES.values() for case in cases.values() for text in (case.main, *case.called.values())]
    timed = set(re.findall(r'<type>(\w+)</type>', ''.join(texts)))
    reasons = {kind: reason for reason, kinds in BY_TYPE.items() for kind in kinds.split()}
    left_out: dict[str | None, list[str]] = {}
    for index in sorted([*SOURCE.glob('steps/*/index.ts'), *SOURCE.glob('entries/*/index.ts')]):
        for kind in re.findall(r'(\w+): \(\) =>', index.read_text()):
            if kind not in timed:
                left_out.setdefault(reasons.get(kind) or BY_FAMILY.get(index.parent.name), []).append(kind)
    for reason, kinds in left_out.items():
        print(f'Left out, {f"as {reason}" if reason else "WITHOUT A REASON"}: {" ".join(kinds)}')
    return None not in left_out
