"""Steps that sort, group, join and reshape."""
from ..definitions import ORDER, all_of, condition, fields, graph, names, read, step, through, write

SPILL = {'directory': '%%java.io.tmpdir%%', 'prefix': 'sweep'}
CUSTOMERS = read('customers', 'key:Integer customer_name', 'other')
CHANGED = read('changed', called='other')
TOTALS = fields('aggregate subject type valuefield', ('total', 'price', 'SUM'), ('mean', 'price', 'AVERAGE'), ('last', 'day', 'MAX'), ('names', 'name', 'COUNT_DISTINCT'))
TOTAL_FIELDS = 'total:Number mean:Number last:Date names:Integer'
EXACT = read(specs=ORDER.replace('Number', 'BigNumber'))


def of_two(other: dict, kind: str, gives: str, source: dict | None = None, **settings):
    return graph([source or read(), step(kind, **settings), write(gives)], [other, kind])


def sort(keys: str, case_sensitive: bool):
    return through('SortRows', **SPILL, sort_size=1000000, fields=names(keys, ascending=True, case_sensitive=case_sensitive))


def fuzzy(algorithm: str, most: float, score: str):
    """Only the score is written, as Kettle's choice among equally good matches changes from run to run."""
    return of_two(read('names', 'known', 'other'), 'FuzzyMatch', f'id:Integer name {score}', read('tenth'), **{'from': 'other'},
                  lookupfield='known', mainstreamfield='name', outputmatchfield='match', outputvaluefield='score', closervalue=True,
                  minimalValue=0, maximalValue=most, algorithm=algorithm)


CASES = {
    'sort-numbers': sort('price id', True),
    'sort-texts': sort('name id', False),
    'sorted-merge': of_two(CHANGED, 'SortedMerge', 'id:Integer name', fields=names('id', ascending=True)),
    'group-by': through('GroupBy', TOTAL_FIELDS, 'customer:Integer', **SPILL, group=names('customer'), fields=TOTALS),
    'group-by-all-rows': through('GroupBy', 'total:Number', source=read('tenth'), **SPILL, all_rows=True, group=names('customer'),
                                 fields=fields('aggregate subject type', ('total', 'price', 'SUM'))),
    'group-by-decimals': through('GroupBy', 'total:BigNumber most:BigNumber', 'customer:Integer', EXACT, **SPILL, group=names('customer'),
                                 fields=fields('aggregate subject type', ('total', 'price', 'SUM'), ('most', 'price', 'MAX'))),
    'memory-group-by': through('MemoryGroupBy', TOTAL_FIELDS, 'name country', group=names('name country'), fields=TOTALS).but(compared='lines'),
    'aggregate-rows': through('AggregateRows', gives='total:Number', fields=fields('name rename type', ('price', 'total', 'SUM'))),
    'analytic-query': through('AnalyticQuery', 'before:Number after', group=names('customer'),
                              fields=fields('aggregate subject type valuefield', ('before', 'price', 'LAG', 1), ('after', 'name', 'LEAD', 1))),
    'univariate-stats': through('UnivariateStats', gives='price(mean):Number price(median):Number', univariate_stats=dict(
        source_field_name='price', N=True, mean=True, stdDev=True, min=True, max=True, median=True, percentile=-1, interpolate=True)),
    'unique': through('Unique', 'n:Integer', count_rows=True, count_field='n', fields=names('customer', case_insensitive=False)),
    'unique-by-hash': through('UniqueRowsByHashSet', store_values=True, fields=names('name country')),
    'closure': through('ClosureGenerator', gives='parent:Integer child:Integer distance:Integer', source=read('tree', 'child:Integer parent:Integer'),
                       parent_id_field='parent', child_id_field='child', distance_field='distance', is_root_zero=True).but(compared='lines'),
    'denormaliser': through('Denormaliser', gives='customer:Integer BE:Number DE:Number US:Number', key_field='country', group=names('customer'), fields=fields(
        'key_value target_name', *((code, code) for code in ('BE', 'DE', 'US')), field_name='price', target_type='Number', target_aggregation_type='-')),
    'normaliser': through('Normaliser', gives='id:Integer kind text', typefield='kind', fields=fields('name value', ('name', 'N'), ('note', 'T'), norm='text')),
    'flattener': through('Flattener', gives='id:Integer a b', field_name='note', fields=names('a b')),
    'stream-lookup': of_two(CUSTOMERS, 'StreamLookup', f'{ORDER} customer_name', **{'from': 'other'}, preserve_memory=True, lookup={
        'key': {'name': 'customer', 'field': 'key'}, 'value': {'name': 'customer_name', 'rename': 'customer_name', 'type': 'String'}}),
    'merge-join': of_two(CUSTOMERS, 'MergeJoin', f'{ORDER} customer_name', join_type='LEFT OUTER', step1='read', step2='other',
                         keys_1={'key': 'customer'}, keys_2={'key': 'key'}),
    'multiway-join': of_two(CUSTOMERS, 'MultiwayMergeJoin', f'{ORDER} customer_name', join_type='INNER', step0='read', step1='other', number_input=2,
                            keys={'key': ['customer', 'key']}),
    'merge-rows': of_two(CHANGED, 'MergeRows', f'{ORDER} flag', keys={'key': 'id'}, values={'value': ['name', 'price', 'note']}, flag_field='flag',
                         reference='read', compare='other'),
    'join-rows': of_two(read('bands', 'low:Number high:Number', 'other'), 'JoinRows', f'{ORDER} low:Number', **SPILL, cache_size=500, main='read',
                        compare=all_of(condition('price', '>=', 'low'), condition('price', '<', 'high'))),
    'fuzzy-levenshtein': fuzzy('levenshtein', 4, 'score:Integer'),
    'fuzzy-damerau': fuzzy('dameraulevenshtein', 4, 'score:Integer'),
    'fuzzy-jaro-winkler': fuzzy('jarowinkler', 1, 'score:Number'),
    'fuzzy-pairs': fuzzy('pairsimilarity', 1, 'score:Number'),
    'fuzzy-metaphone': fuzzy('metaphone', 1, 'score'),
}
