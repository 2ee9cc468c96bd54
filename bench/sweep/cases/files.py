"""Steps that work on whole files. There is one file for each 100 rows."""
from ..definitions import files, graph, in_turn, path_from, read, step, typed, write

TREE = files('${DATA}/files', '.*xml')
LISTING = step('GetFileNames', filter={'filterfiletype': 'only_files'}, file=TREE, limit=0)
CUBE = {'name': '${CASE}/rows.cube'}


def for_each_file(kind: str, gives: str = '', **settings):
    return graph([LISTING, *path_from('short_filename'), step(kind, **settings), write(f'short_filename {gives}')]).but(compared='lines')


CASES = {
    'file-names': graph([LISTING, write('short_filename size:Integer')]).but(compared='lines'),
    'sub-folders': graph([step('GetSubFolders', file={'name': '${DATA}/files', 'file_required': True}, limit=0), write('short_folderName')]).but(compared='lines'),
    'rows-count': graph([step('GetFilesRowsCount', rows_count_fieldname='n', rowseparator_format='LINEFEED', file=files('${DATA}/orders.csv')), write('n:Integer')]),
    'load-files': graph([step('LoadFileInput', encoding='UTF-8', limit=0, file=TREE, fields=typed('text', element_type='content')), write('text')]).but(compared='lines'),
    'file-exists': for_each_file('FileExists', 'found:Boolean', filenamefield='filename', resultfieldname='found'),
    'file-locked': for_each_file('FileLocked', 'locked:Boolean', filenamefield='filename', resultfieldname='locked'),
    'process-files': for_each_file('ProcessFiles', sourcefilenamefield='filename', targetfilenamefield='target', operation_type='copy'),
    'change-encoding': for_each_file('ChangeFileEncoding', filenamefield='filename', targetfilenamefield='target', sourceencoding='UTF-8', targetencoding='ISO-8859-1'),
    'zip-step': for_each_file('ZipFile', sourcefilenamefield='filename', targetfilenamefield='target').but(compared='names'),
    'files-in-result': in_turn(graph([LISTING, step('FilesToResult', filename_field='filename', file_type='GENERAL')]),
                               graph([step('FilesFromResult'), write('filename')])).but(compared='count'),
    'cube': in_turn(graph([read(), step('CubeOutput', file=CUBE)]), graph([step('CubeInput', file=CUBE, limit=0), write()])),
    'property-input': graph([step('PropertyInput', file_type='properties', encoding='UTF-8', limit=0, file=files('${DATA}/orders.properties'),
                                  fields={'field': typed('key', column='key')['field'] + typed('value', column='value')['field']}), write('key value')]).but(compared='lines'),
    'property-output': graph([read(), step('PropertyOutput', keyfield='id', valuefield='name', file={'name': '${OUT}/names', 'extention': 'properties'})]).but(compared='count'),
}
