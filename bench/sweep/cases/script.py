"""Steps that run users' code."""
from ..definitions import ORDER, fields, read, table, through, typed

EXACT = ORDER.replace('Number', 'BigNumber')


def javascript(adds: str, code: str, kind: str = 'ScriptValueMod', compatible: bool = False):
    script = {'jsScript_type': 0, 'jsScript_name': 'script', 'jsScript_script': code}
    added = [field | {'rename': field['name'], 'replace': False} for field in typed(adds)['field']]
    return through(kind, adds, compatible=compatible, optimizationLevel=9, jsScripts={'jsScript': script}, fields={'field': added})


def expressions(kind: str, by_result: dict[str, str], gives: str = ORDER):
    lines = ((*(result + ':String').split(':')[:2], code) for result, code in by_result.items())
    return through(kind, ' '.join(by_result), gives, read(specs=gives),
                   formula=table('field_name value_type formula_string', *lines, value_length=-1, value_precision=-1))


def java_class(adds: str, body: str):
    source = ('public boolean processRow(StepMetaInterface smi, StepDataInterface sdi) throws KettleException {'
              ' Object[] r = getRow(); if (r == null) { setOutputDone(); return false; }'
              f' r = createOutputRow(r, data.outputRowMeta.size()); {body} putRow(data.outputRowMeta, r); return true; }}')
    added = fields('field_name field_type', *((field['name'], field['type']) for field in typed(adds)['field']), field_length=-1, field_precision=-1)
    return through('UserDefinedJavaClass', adds, fields=added, clear_result_fields=False,
                   definitions={'definition': {'class_type': 'TRANSFORM_CLASS', 'class_name': 'Processor', 'class_source': source}})


CASES = {
    'javascript-texts': javascript('a b', 'var a = name.split(" ").reverse().join(", "); var b = note == null ? "" : note.replace(/\\s+/g, "_").toUpperCase();'),
    'javascript-functions': javascript('a b:Date c d', 'var a = date2str(day, "dd.MM.yyyy"); var b = dateAdd(day, "d", 30);'
                                                       ' var c = lpad(trim(name), "*", 30); var d = num2str(id * 1.5, "#,##0.00");'),
    'javascript-compatible': javascript('a b:Number', 'var a = name.getString().toUpperCase(); var b = id.getInteger() * 2;', compatible=True),
    'formula-numbers': expressions('Formula', {'a:Number': '[id] * 1.25 + [customer] / 4', 'b': 'IF([id] > 1000; "late"; "early")'}),
    'formula-texts': expressions('Formula', {'a': 'UPPER(LEFT([name]; 3)) & "-" & [country]', 'b': 'SUBSTITUTE(TRIM([name]); " "; "_")', 'c:Integer': 'YEAR([day])'}),
    'java-expression': expressions('Janino', {'a': 'name.substring(0, 3).toUpperCase() + "-" + id', 'b:Number': 'price == null ? 0.0 : Math.floor(price.doubleValue() * 1.19)'}),
    'java-decimals': expressions('Janino', {'a:BigNumber': 'price == null ? null : price.multiply(new java.math.BigDecimal("1.19"))'
                                            '.divide(new java.math.BigDecimal(7), 2, java.math.RoundingMode.HALF_UP)'}, EXACT),
    'java-filter': through('JavaFilter', condition='note != null && note.toLowerCase().indexOf("a") > 0 && id.longValue() % 3 != 0'),
    'java-class': java_class('a:Integer', 'get(Fields.Out, "a").setValue(r, Long.valueOf(get(Fields.In, "id").getInteger(r).longValue() * 31 % 1000));'),
    'java-class-characters': java_class('a b:Integer', '''
        String text = get(Fields.In, "name").getString(r) + get(Fields.In, "note").getString(r);
        StringBuilder kept = new StringBuilder();
        long hash = 0;
        for (int at = 0; at < text.length(); at++) {
            char c = text.charAt(at);
            if (Character.isLetterOrDigit(c)) kept.append(Character.toUpperCase(c)); else if (Character.isWhitespace(c)) kept.append('_');
            hash = (hash * 31 + c) % 1000003;
        }
        get(Fields.Out, "a").setValue(r, kept.toString());
        get(Fields.Out, "b").setValue(r, Long.valueOf(hash));'''),
}
