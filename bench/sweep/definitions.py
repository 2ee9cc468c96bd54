"""Makes transformations and jobs from short tables of settings, which are named as Spoon saves them."""
from dataclasses import dataclass, field, replace
from xml.sax.saxutils import escape

ORDER = 'id:Integer customer:Integer name country price:Number day:Date note'
MASKS = {'Integer': '0', 'Number': '0.00', 'BigNumber': '0.0000', 'Date': 'yyyy-MM-dd HH:mm:ss'}
UNSIZED = {'length': -1, 'precision': -1}


@dataclass(frozen=True)
class Case:
    """What it writes into ${OUT} is its result. ${DATA} holds the inputs, and ${CASE} the definitions."""
    main: str
    called: dict[str, str] = field(default_factory=dict)
    level: str = 'Basic'
    # The files' 'bytes'; their 'lines' in any order; only the 'count' of those, where values come from the clock or from chance;
    # or only their 'names', where two writers store the same content differently.
    compared: str = 'bytes'
    # Why Kettle 5.4 is not run.
    without_kettle: str = ''
    # Whether ${OUT}/files starts as a copy of ${DATA}/files.
    has_files: bool = False

    def but(self, **changes) -> 'Case':
        return replace(self, **changes)


def xml(settings: dict) -> str:
    """A list repeats its tag, and a key such as 'fields/field' nests."""
    def element(tag: str, value: object) -> str:
        outer, _, inner = tag.partition('/')
        if inner:
            return element(outer, {inner: value})
        if isinstance(value, list):
            return ''.join(element(tag, item) for item in value)
        if isinstance(value, bool):
            value = 'Y' if value else 'N'
        return f'<{tag}>{xml(value) if isinstance(value, dict) else escape(str(value))}</{tag}>'

    return ''.join(element(tag, value) for tag, value in settings.items())


def table(columns: str, *lines, **common) -> list[dict]:
    return [common | dict(zip(columns.split(), line if isinstance(line, tuple) else (line,))) for line in lines]


def fields(columns: str, *lines, **common) -> dict:
    return {'field': table(columns, *lines, **common)}


def names(text: str, **common) -> dict:
    return fields('name', *text.split(), **common)


def typed(specs: str, masks: dict | None = None, **common) -> dict:
    """Fields from words such as `price:Number`."""
    pairs = [(spec + ':String').split(':')[:2] for spec in specs.split()]
    lines = ((name, kind, (MASKS | (masks or {})).get(kind, '')) for name, kind in pairs)
    return fields('name type format', *lines, **UNSIZED | {'trim_type': 'none', 'decimal': '.', 'group': ','} | common)


def files(name: str, mask: str = '') -> dict:
    return {'name': name, 'filemask': mask, 'exclude_filemask': '', 'file_required': True, 'include_subfolders': bool(mask)}


def step(kind: str, called: str = '', **settings) -> dict:
    return {'name': called or kind, 'type': kind, 'distribute': True, 'copies': 1, **settings, 'GUI': {'xloc': 1, 'yloc': 1, 'draw': True}}


def read(file: str = 'orders', specs: str = ORDER, called: str = 'read', **changes) -> dict:
    usual = dict(filename=f'${{DATA}}/{file}.csv', separator=',', enclosure='"', header=True, buffer_size=50000,
                 lazy_conversion=False, encoding='UTF-8', fields=typed(specs))
    return step('CsvInput', called, **usual | changes)


def write(specs: str = ORDER, called: str = 'write', file: dict | None = None, **changes) -> dict:
    usual = dict(separator=';', enclosure='"', header=True, format='UNIX', compression='None', encoding='UTF-8', create_parent_folder=True,
                 enclosure_fix_disabled=False, file={'name': f'${{OUT}}/{called}', 'extention': 'txt', **(file or {})}, fields=typed(specs))
    return step('TextFileOutput', called, **usual | changes)


def graph(*chains: list[dict | str], rejecting: str = '') -> Case:
    """Each chain is a list of steps, or of names of steps in other chains. The step `rejecting` sends its error rows to 'rejected'."""
    steps = [item for chain in chains for item in chain if isinstance(item, dict)]
    paths = [[item if isinstance(item, str) else item['name'] for item in chain] for chain in chains]
    hops = table('from to', *(pair for path in paths for pair in zip(path, path[1:])), enabled=True)
    errors = table('source_step', *rejecting.split(), target_step='rejected', is_enabled=True, codes_valuename='code')
    info = {'name': 'sweep', 'size_rowset': 10000, 'feedback_shown': False}
    return Case(xml({'transformation': {'info': info, 'order/hop': hops, 'step': steps, 'step_error_handling/error': errors}}))


def through(kind: str, adds: str = '', gives: str = ORDER, source: dict | None = None, **settings) -> Case:
    """The orders go through one step, and are written with the fields that it adds."""
    return graph([source or read(), step(kind, **settings), write(f'{gives} {adds}')])


def path_from(name: str) -> list[dict]:
    """Steps that add the field `target`, for a file in ${OUT} that is named by a field."""
    return [step('GetVariable', fields=typed('folder', variable='${OUT}/')),
            step('Calculator', calculation=dict(field_name='target', calc_type='ADD', field_a='folder', field_b=name, value_type='String'))]


def entry(kind: str, **settings) -> dict:
    return {'name': kind, 'type': kind, 'nr': 0, 'draw': True, 'xloc': 1, 'yloc': 1, **settings}


def job(*entries: dict) -> Case:
    chain = [entry('SPECIAL', name='START', start=True), *entries]
    hops = [{'from': a['name'], 'to': b['name'], 'from_nr': 0, 'to_nr': 0, 'enabled': True, 'evaluation': True, 'unconditional': 'start' in a}
            for a, b in zip(chain, chain[1:])]
    return Case(xml({'job': {'name': 'sweep', 'entries/entry': chain, 'hops/hop': hops}}))


def in_turn(*transformations: Case) -> Case:
    called = {f'part{n}.ktr': case.main for n, case in enumerate(transformations)}
    calls = (entry('TRANS', name=name, specification_method='filename', filename=f'${{CASE}}/{name}', wait_until_finished=True) for name in called)
    return job(*calls).but(called=called)


def condition(left: str, function: str, right: str = '', constant: tuple[str, str] | None = None, **more) -> dict:
    value = {'value': {'name': 'constant', 'type': constant[0], 'text': constant[1], 'isnull': False, **UNSIZED}} if constant else {}
    return {'negated': False, **more, 'leftvalue': left, 'function': function, 'rightvalue': right, **value}


def all_of(first: dict, *others: dict) -> dict:
    return {'condition': {'negated': False, 'conditions/condition': [first, *({'operator': 'AND'} | other for other in others)]}}
