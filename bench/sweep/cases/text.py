"""Text files in other layouts, encodings and masks."""
from ..definitions import ORDER, files, graph, path_from, read, step, typed, write
from ..inputs import WIDTHS

GERMAN = typed(ORDER, {'Number': '#,##0.00', 'Date': 'dd.MM.yyyy HH:mm'}, decimal=',', group='.')
AMERICAN = typed(ORDER, {'Number': '$#,##0.00', 'Date': 'MMM d, yyyy h:mm a'})
FIXED = {'field': [field | {'width': width, 'length': width, 'position': sum(WIDTHS[:n]), 'trim_type': 'both'}
                   for n, (field, width) in enumerate(zip(typed(ORDER)['field'], WIDTHS))]}


def text_input(name: str, layout: str = 'CSV', compression: str = 'None', **changes):
    usual = dict(separator=',', enclosure='"', header=True, nr_headerlines=1, noempty=True, format='mixed', encoding='UTF-8', limit=0,
                 file=files(f'${{DATA}}/{name}') | {'type': layout, 'compression': compression}, fields=typed(ORDER), date_format_locale='en_US')
    return graph([step('TextFileInput', **usual | changes), write()])


def fixed_input(lazy: bool):
    return graph([step('FixedInput', filename='${DATA}/fixed.txt', line_width=sum(WIDTHS), line_feed=True, file_type='UNIX', buffer_size=50000,
                       lazy_conversion=lazy, encoding='ISO-8859-1', fields=FIXED), write()])


CASES = {
    'csv-lazy': graph([read(lazy_conversion=True), write()]),
    'csv-german': graph([read('german', separator=';', encoding='windows-1252', fields=GERMAN), write()]),
    'csv-american': graph([read('american', fields=AMERICAN), write()]),
    'csv-line-breaks': graph([read(newline_possible=True), write()]),
    'csv-gzip': graph([read(filename='${DATA}/orders.csv.gz', type='ParallelGzipCsvInput', buffer_size=50_000_000), write()]),
    'text-input': text_input('orders.csv'),
    'text-input-utf16': text_input('utf16.csv', separator='\t', encoding='UTF-16LE'),
    'text-input-gzip': text_input('orders.csv.gz', compression='GZip'),
    'text-input-fixed': text_input('fixed.txt', 'Fixed', header=False, encoding='ISO-8859-1', fields=FIXED),
    'text-input-filtered': text_input('orders.csv', rownum=True, rownum_field='nr', include=True, include_field='file',
                                      filters={'filter': {'filter_string': 'fragile', 'filter_position': -1}}),
    'text-input-skipping': text_input('faulty.csv', error_ignored=True, error_line_skipped=True),
    'fixed-input': fixed_input(False),
    'fixed-input-lazy': fixed_input(True),
    'text-output-german': graph([read(), write(encoding='windows-1252', format='DOS', fields=GERMAN)]),
    'text-output-american': graph([read(), write(enclosure_forced=True, fields=AMERICAN)]),
    'text-output-padded': graph([read(), write(separator='', enclosure='', header=False, encoding='ISO-8859-1', file={'pad': True}, fields=FIXED)]),
    'text-output-gzip': graph([read(), write(compression='GZip')]),
    'text-output-by-field': graph([read(), *path_from('country'), write(fileNameInField=True, fileNameField='target')]),
}
