"""Steps that work on one row at a time."""
from ..definitions import ORDER, all_of, condition, fields, graph, names, read, step, table, through, typed, write

EXACT = ORDER.replace('Number', 'BigNumber')
TEXTS = 'id customer name country price day note'
CONTACT = 'id:Integer mail card'


def calculator(*lines: str, gives: str = ORDER, file: str = 'orders'):
    """Each line is a result such as `x:Number`, a function, and its operands."""
    words = [line.split() for line in lines]
    calculations = table('field_name value_type calc_type field_a field_b field_c', *((*(result + ':String').split(':')[:2], *rest) for result, *rest in words),
                         value_length=-1, value_precision=-1, remove=False)
    return through('Calculator', ' '.join(line[0] for line in words), gives, read(file, gives), calculation=calculations)


def checksum(algorithm: str, result: str):
    return through('CheckSum', result, checksumtype=algorithm, resultfieldName='sum', resultType='hexadecimal', compatibilityMode=False,
                   fields=names('name country'))


def converting(*lines: tuple) -> dict:
    return {'meta': table('name rename type conversion_mask', *((name, name, *rest) for name, *rest in lines), length=-2, precision=-2)}


def rejecting(source: dict, checking: dict, gives: str = ORDER):
    return graph([source, checking, write(gives)], [checking['name'], write('id code', 'rejected')], rejecting=checking['name'])


CASES = {
    'dummy': through('Dummy'),
    'row-level-log': through('Dummy', source=read('tenth')).but(level='Rowlevel'),
    'calculator-numbers': calculator('a:Number MULTIPLY price customer', 'b:Number ROUND_1 a', 'c:Number SQUARE_ROOT price', 'd:Integer ADD id customer'),
    'calculator-decimals': calculator('rate:BigNumber CONSTANT 1.25', 'places:Integer CONSTANT 2', 'a:BigNumber MULTIPLY price rate',
                                      'b:BigNumber ADD a price', 'c:BigNumber DIVIDE price rate', 'd:BigNumber ROUND_STD_2 b places', gives=EXACT),
    'calculator-dates': calculator('n:Integer CONSTANT 40', 'a:Date ADD_DAYS day n', 'b:Date ADD_MONTHS day n', 'c:Integer WEEK_OF_YEAR_ISO8601 day',
                                   'd:Integer DATE_DIFF b day', 'e:Date REMOVE_TIME_FROM_DATE day'),
    'calculator-texts': calculator('a UPPER_CASE name', 'b INIT_CAP a', 'c GET_ONLY_DIGITS note', 'd REMOVE_DIGITS note', 'e MASK_XML name', 'f ESCAPE_HTML name'),
    'calculator-likeness': calculator('a METAPHONE name', 'b DOUBLE_METAPHONE name', 'c:Integer LEVENSHTEIN_DISTANCE name note', 'd:Integer DAMERAU_LEVENSHTEIN name country'),
    'checksum-crc32': checksum('CRC32', 'sum:Integer'),
    'checksum-md5': checksum('MD5', 'sum'),
    'clone-row': through('CloneRow', 'nr:Integer', nrclones=1, addclonenum=True, clonenumfield='nr'),
    'concat-fields': through('ConcatFields', 'all', separator='|', enclosure='', format='UNIX', encoding='UTF-8', file={'name': 'file'},
                             fields=typed('id:Integer name price:Number day:Date'), ConcatFields={'targetFieldName': 'all', 'targetFieldLength': 0}),
    'constant': through('Constant', 'a', fields=typed('a', nullif='São Paulo')),
    'credit-card': through('CreditCardValidator', 'ok:Boolean brand', CONTACT, read('contacts', CONTACT), fieldname='card', resultfieldname='ok', cardtype='brand'),
    'crypto': through('SymmetricCryptoTrans', 'secret', operation_type='encrypt', algorithm='AES', schema='AES', secretKey='00112233445566778899aabbccddeeff',
                      messageField='name', resultfieldname='secret'),
    'last-row': through('DetectLastRow', 'last:Boolean', resultfieldname='last'),
    'change-sequence': through('FieldsChangeSequence', 'nr:Integer', start=1, increment=1, resultfieldName='nr', fields=names('customer')),
    'split-fields': through('FieldSplitter', 'first last', ORDER.replace(' name', ''), splitfield='name', delimiter=' ', fields=typed('first last')),
    'split-to-rows': through('SplitFieldToRows3', 'part', splitfield='name', delimiter=' ', newfield='part'),
    'filter': through('FilterRows', compare=all_of(condition('country', 'IN LIST', constant=('String', 'BE;BR;DE;FR;GB;JP;US')),
                                                   condition('name', 'REGEXP', constant=('String', '.*[a-r]')), condition('price', 'IS NOT NULL'))),
    'previous-row': through('GetPreviousRowField', 'before', fields=fields('in_stream_name out_stream_name', ('name', 'before'))),
    'get-variable': through('GetVariable', 'a', fields=typed('a', variable='${file.separator}')),
    'if-null': through('IfNull', selectFields=True, fields=fields('name value', ('note', 'none'), ('price', '0'))),
    'null-if': through('NullIf', fields=fields('name value', ('country', 'DE'))),
    'mail-validator': through('MailValidator', 'ok:Boolean', CONTACT, read('contacts', CONTACT), emailfield='mail', resultfieldname='ok'),
    'number-range': through('NumberRange', 'band', inputField='price', outputField='band', fallBackValue='unknown',
                            rules={'rule': table('lower_bound upper_bound value', *((n, n + 200, f'from {n}') for n in range(0, 2000, 200)))}),
    'random-value': through('RandomValue', 'a:Number b', fields=fields('name type', ('a', 'random number'), ('b', 'random uuid4'))).but(compared='count'),
    'random-cards': graph([step('RandomCCNumberGenerator', fields=fields('cctype cclen ccsize', ('Visa', 16, '${ROWS}')), cardNumberFieldName='card'),
                           write('card')]).but(compared='count'),
    'regex': through('RegexEval', 'ok:Boolean first last', script=r'(.+) (\S+)', matcher='name', resultfieldname='ok', allowcapturegroups=True, fields=typed('first last')),
    'replace': through('ReplaceString', fields=fields('in_stream_name use_regex replace_string replace_by_string whole_word case_sensitive',
                                                      ('name', 'yes', '[aeiou]+', '_', 'no', 'no'), ('note', 'no', 'the', 'a', 'yes', 'yes'))),
    'reservoir': through('ReservoirSampling', reservoir_sampling={'sample_size': 1000, 'seed': 1}),
    'sample': through('SampleRows', linesrange='1..500,700..200000'),
    'generate': graph([step('RowGenerator', limit='${ROWS}', fields=typed('a', nullif='São Paulo')),
                       step('Sequence', valuename='nr', use_counter=True, start_at=1, increment_by=1, max_value=999999999), write('a nr:Integer')]),
    'select': through('SelectValues', gives='day:Date name id:Integer', fields=names('day name id', length=-2, precision=-2)),
    'select-from-text': through('SelectValues', source=read(specs=TEXTS),
                                fields=converting(('id', 'Integer', '0'), ('customer', 'Integer', '0'), ('price', 'Number', '0.00'), ('day', 'Date', 'yyyy-MM-dd HH:mm:ss'))),
    'select-to-text': through('SelectValues', gives=TEXTS, fields=converting(('id', 'String', '00000000'), ('customer', 'String', '#,##0'),
                                                                             ('price', 'String', '#,##0.0'), ('day', 'String', 'EEEE, d MMMM yyyy'))),
    'select-rejects': rejecting(read('faulty', TEXTS), step('SelectValues', fields=converting(('price', 'Number', '0.00'))), 'id name price:Number'),
    'set-constant': through('SetValueConstant', fields=fields('name value', ('note', 'none'), ('price', '1.5'))),
    'set-field': through('SetValueField', fields=fields('name replaceby', ('note', 'name'))),
    'string-cut': through('StringCut', 'a', fields=fields('in_stream_name out_stream_name cut_from cut_to', ('name', 'a', 1, 6))),
    'string-operations': through('StringOperations', fields=fields(
        'in_stream_name trim_type lower_upper padding_type pad_char pad_len init_cap digits',
        ('name', 'both', 'lower', 'right', '.', 30, 'yes', 'none'), ('note', 'both', 'upper', 'none', '', '', 'no', 'remove_digits'))),
    'system-info': through('SystemInfo', 'now:Date', fields=fields('name type', ('now', 'system date (variable)'))).but(compared='count'),
    'validator': rejecting(read(specs=ORDER.replace('id:Integer', 'id')), step('Validator', validator_field=[
        dict(name='price', validation_name='a', null_allowed=False, data_type='Number', max_value='1600', error_code='PRICE'),
        dict(name='name', validation_name='b', null_allowed=True, data_type='String', regular_expression='[A-Z].*', max_length=30, error_code='NAME')]), 'id name price:Number'),
    'value-mapper': through('ValueMapper', 'land', field_to_use='country', target_field='land', non_match_default='other',
                            fields=fields('source_value target_value', ('DE', 'Deutschland'), ('ES', 'España'), ('BR', 'Brasil'))),
    'write-to-log': through('WriteToLog', source=read('tenth'), loglevel='log_level_basic', displayHeader=True, fields=names('id name price')),
}
