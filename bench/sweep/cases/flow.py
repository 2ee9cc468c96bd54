"""Steps that route rows, hold them back, or hand them to another file."""
from ..definitions import ORDER, entry, graph, in_turn, job, read, step, table, through, typed, write

CALL = {'specification_method': 'filename', 'filename': '${CASE}/called.ktr'}
OTHER = read('changed', called='other')
MAPPING = {'called.ktr': graph([step('MappingInput', fields=typed(ORDER)), step('MappingOutput')]).main}
MAIN_PATH = {'mapping': {'main_path': True}}
PATHS = {'input': MAIN_PATH, 'output': MAIN_PATH, 'parameters': {'inherit_all_vars': True}}
FROM_RESULT = step('RowsFromResult', fields=typed(ORDER))
INHERITING = {'inherit_all_vars': True}


CASES = {
    'append': graph([read(), step('Append', head_name='read', tail_name='other'), write()], [OTHER, 'Append']),
    'prioritize': graph([read(), step('PrioritizeStreams', steps={'step': table('name', 'other', 'read')}), write()], [OTHER, 'PrioritizeStreams']),
    'blocking': through('BlockingStep', pass_all_rows=True, directory='%%java.io.tmpdir%%', prefix='sweep', cache_size=5000, compress=False),
    'block-until': graph([read(), step('BlockUntilStepsFinish', steps={'step': {'name': 'other', 'CopyNr': 0}}), write()], [OTHER, step('Dummy')]),
    'copies': through('Dummy', copies=3).but(compared='lines'),
    'switch-case': graph([read(), step('SwitchCase', fieldname='country', case_value_type='String', default_target_step='write',
                                       cases={'case': table('value target_step', ('DE', 'near'), ('BE', 'near'), ('JP', 'far'))}), write()],
                         ['SwitchCase', write(called='near')], ['SwitchCase', write(called='far')]),
    'mapping': through('Mapping', **CALL, mappings=PATHS).but(called=MAPPING),
    'simple-mapping': through('SimpleMapping', **CALL, mappings=PATHS).but(called=MAPPING),
    'single-threader': through('SingleThreader', **CALL, batch_size=100, inject_step='MappingInput', retrieve_step='MappingOutput',
                               parameters={'pass_all_parameters': True}).but(called=MAPPING),
    'trans-executor': through('TransExecutor', **CALL, group_size=1000, parameters=INHERITING, result_rows_target_step='write',
                              result_rows_field=typed(ORDER)['field']).but(called={'called.ktr': graph([FROM_RESULT, step('RowsToResult')]).main}),
    'job-executor': graph([read('hundredth'), step('JobExecutor', specification_method='filename', filename='${CASE}/called.kjb', group_size=10, parameters=INHERITING,
                                                   execution_result_target_step='write', execution_result_field='ok'), write('ok:Boolean')])
    .but(called={'called.kjb': job(entry('SUCCESS')).main}),
    'result-rows': in_turn(graph([read(), step('RowsToResult')]), graph([FROM_RESULT, write()])),
}
