"""Job entries that work on files. There is one file for each 100 rows."""
from ..definitions import entry, fields, job

TREE = '${DATA}/files'
COPY = '${OUT}/files'
ORDERS = '${DATA}/orders.csv'
DOCUMENT = '${DATA}/orders.xml'
DEEP = {'include_subfolders': True, 'success_condition': 'success_if_no_errors'}


def sources(folder: str, **more) -> dict:
    return fields('source_filefolder wildcard', (folder, '.*xml'), **more)


def masked(folder: str) -> dict:
    return fields('name filemask', (folder, '.*xml'))


LISTING = entry('ADD_RESULT_FILENAMES', **DEEP, fields=masked(TREE))
CASES = {
    'copy-files': job(entry('COPY_FILES', **DEEP, create_destination_folder=True, copy_empty_folders=True, fields=sources(TREE, destination_filefolder=COPY))),
    'move-files': job(entry('MOVE_FILES', **DEEP, create_destination_folder=True, iffileexists='overwrite_file', DoNotKeepFolderStructure=True,
                            fields=sources(COPY, destination_filefolder='${OUT}/moved'))).but(has_files=True),
    'delete-files': job(entry('DELETE_FILES', **DEEP, fields=masked(COPY))).but(has_files=True),
    'delete-folders': job(entry('DELETE_FOLDERS', **DEEP, fields=fields('name', COPY))).but(has_files=True),
    'single-files': job(entry('CREATE_FOLDER', foldername='${OUT}/new'), entry('CREATE_FILE', filename='${OUT}/new/empty'),
                        entry('WRITE_TO_FILE', filename='${OUT}/new/text', content='São Paulo', encoding='UTF-8'),
                        entry('FILE_EXISTS', filename='${OUT}/new/text'), entry('FILES_EXIST', fields=fields('name', '${OUT}/new/text')),
                        entry('DELETE_FILE', filename='${OUT}/new/empty')),
    'result-files': job(LISTING, entry('COPY_MOVE_RESULT_FILENAMES', action='copy', destination_folder='${OUT}', success_condition='success_if_no_errors'),
                        entry('DELETE_RESULT_FILENAMES')),
    'line-ends': job(entry('DOS_UNIX_CONVERTER', **DEEP, resultfilenames='nothing', fields=sources(COPY, ConversionType='unixtodos'))).but(has_files=True),
    'zip': job(entry('ZIP_FILE', zipfilename='${OUT}/all.zip', compressionrate=1, ifzipfileexists=0, sourcedirectory=TREE, afterzip=0,
                     include_subfolders=True, stored_source_path_depth=1)).but(compared='names'),
    'unzip': job(entry('UNZIP', zipfilename='${DATA}/files.zip', targetdirectory='${OUT}', afterunzip=0, iffileexists='OVERWRITE', success_condition='success_if_no_errors')),
    'file-compare': job(entry('FILE_COMPARE', filename1=ORDERS, filename2=ORDERS)),
    'folders-compare': job(entry('FOLDERS_COMPARE', filename1=TREE, filename2=COPY, include_subfolders=True, compareonly='all', compare_filecontent=True)).but(has_files=True),
    'folder-is-empty': job(entry('FOLDER_IS_EMPTY', foldername=TREE, include_subfolders=True, specify_wildcard=True, wildcard='.*csv')),
    'files-locked': job(entry('CHECK_FILES_LOCKED', **DEEP, fields=masked(TREE))),
    'files-metrics': job(entry('EVAL_FILES_METRICS', fields=sources(TREE, include_subFolders=True), comparevalue=1, successnumbercondition='greater',
                               source_files='files', evaluation_type='size', scale='bytes')),
    'well-formed': job(entry('XML_WELL_FORMED', **DEEP, resultfilenames='all_filenames', fields=sources(TREE))),
    'xsd-entry': job(entry('XSD_VALIDATOR', xmlfilename=DOCUMENT, xsdfilename='${DATA}/order.xsd')),
    'dtd-entry': job(entry('DTD_VALIDATOR', xmlfilename=DOCUMENT, dtdfilename='${DATA}/order.dtd')),
    'xslt-entry': job(entry('XSLT', xmlfilename=DOCUMENT, xslfilename='${DATA}/order.xsl', outputfilename='${OUT}/list.txt', iffileexists=1, xsltfactory='JAXP')),
}
