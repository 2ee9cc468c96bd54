"""XML, JSON, YAML, LDIF and workbooks. Most have a tenth of the rows."""
from ..definitions import ORDER, files, graph, read, step, through, typed, write

TEXTS = 'id name country price note'
DOCUMENTS = read('documents', 'key:Integer xml json')
NO_JSON = 'its JSON input does not start on Java 17'


def placed(tag: str, pattern: str, specs: str = TEXTS, **common) -> dict:
    """Fields whose `tag` is made from their name."""
    return {'field': [field | {tag: pattern.format(field['name'])} for field in typed(specs, **common)['field']]}


def reading(kind: str, name: str, gives: str = TEXTS, **settings):
    return graph([step(kind, **{'file': files(f'${{DATA}}/{name}'), 'limit': 0} | settings), write(gives)])


def workbook(kind: str, extension: str, **file):
    named = {'name': '${OUT}/book', 'extention': extension, 'sheetname': 'orders', 'if_file_exists': 'new', 'if_sheet_exists': 'new'}
    return graph([read('tenth'), step(kind, header=True, startingCell='A1', rowWritingMethod='overwrite', file=named | file, fields=typed(ORDER, {'Date': 'yyyy-MM-dd'}))])


def old_xml_input(kind: str, root: str, record: str, child: str):
    located = [field | {'positions/position': child.format(field['name'])} for field in typed(TEXTS)['field']]
    return reading(kind, 'orders.xml', positions={'position': [root, record]}, fields={'field': located})


ELEMENTS = placed('element', '{}', ORDER)
CASES = {
    'xml-data': reading('getXMLData', 'orders.xml', encoding='UTF-8', loopxpath='/orders/order', prunePath='/orders/order', fields=placed('xpath', '{}', element_type='node')),
    'xml-data-in-field': through('getXMLData', TEXTS, 'key:Integer', DOCUMENTS, IsInFields=True, XmlField='xml', loopxpath='/order', limit=0,
                                 fields=placed('xpath', '{}', element_type='node')),
    # Kettle splits a text into several rows at an entity.
    'xml-stream': reading('XMLInputStream', 'orders.xml', 'xml_data_name xml_data_value', filename='${DATA}/orders.xml', encoding='UTF-8', enableTrim=True, nrRowsToSkip=0, rowLimit=0,
                          defaultStringLen=1024, includeXmlDataNameField=True, xmlDataNameField='xml_data_name',
                          includeXmlDataValueField=True, xmlDataValueField='xml_data_value').but(compared='names'),
    'xml-input': old_xml_input('XMLInput', 'orders', 'order', 'E={}/1'),
    'xml-input-sax': old_xml_input('XMLInputSax', 'Ep=orders/1', 'Ep=order/1', 'Ep={}/1'),
    'xml-output': graph([read(), step('XMLOutput', encoding='UTF-8', xml_main_element='orders', xml_repeat_element='order',
                                      file={'name': '${OUT}/orders', 'extention': 'xml'}, fields=ELEMENTS)]).but(compared='count'),
    'add-xml': through('AddXML', gives='xml', source=read('tenth'), encoding='UTF-8', valueName='xml', xml_repeat_element='order',
                       file={'omitXMLheader': True, 'omitNullValues': True}, fields=ELEMENTS),
    'xml-join': graph([step('RowGenerator', limit=1, fields=typed('all', nullif='<orders/>')),
                       step('XMLJoin', valueXMLField='joined', targetXMLstep='RowGenerator', targetXMLfield='all', sourceXMLstep='read', sourceXMLfield='xml',
                            targetXPath='//orders', encoding='UTF-8', omitXMLHeader=True), write('joined')], [DOCUMENTS, 'XMLJoin']),
    'xsd-validator': through('XSDValidator', 'ok:Boolean', 'key:Integer', DOCUMENTS, xdsfilename='${DATA}/order.xsd', xmlstream='xml', resultfieldname='ok', xsdsource='filename'),
    'xslt': through('XSLT', 'text', 'key:Integer', DOCUMENTS, xslfilename='${DATA}/order.xsl', fieldname='xml', resultfieldname='text', xslfactory='JAXP'),
    'json-input': reading('JsonInput', 'orders.json', fields=placed('path', '$.orders[*].{}')).but(without_kettle=NO_JSON),
    'json-input-in-field': through('JsonInput', TEXTS, 'key:Integer', DOCUMENTS, IsInFields=True, valueField='json', fields=placed('path', '$.{}')).but(without_kettle=NO_JSON),
    'json-output': through('JsonOutput', gives='json', outputValue='json', jsonBloc='data', nrRowsInBloc=1, operation_type='outputvalue', encoding='UTF-8',
                           fields=placed('element', '{}')).but(compared='count'),
    'yaml-input': reading('YamlInput', 'orders.yaml', 'id name country', fields=placed('path', '{}', 'id name country')),
    'ldif-input': reading('LDIFInput', 'orders.ldif', 'uid c description', fields=placed('attribut', '{}', 'uid c description')),
    'excel-output': workbook('ExcelOutput', 'xls').but(compared='names'),
    'excel-writer': workbook('TypeExitExcelWriterStep', 'xlsx', stream_data=True).but(compared='names'),
}
