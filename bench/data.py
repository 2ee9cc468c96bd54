"""The benchmark's input files, made once in the temporary folder from a fixed seed."""
import csv
import json
import random
import sys
import tempfile
import zipfile
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from xml.sax.saxutils import escape

SHEET = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main'
OFFICE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships'
PACKAGE = 'http://schemas.openxmlformats.org/package/2006'
NUMBERS = {'id': int, 'customer_id': int, 'quantity': int, 'price': float}


def write_orders(data: Path, rows: int) -> None:
    draw = random.Random(1).random
    pick = lambda items: items[int(draw() * len(items))]
    countries = 'BE BR CN DE ES FR GB IN IT JP MX NL PT US ZA'.split()
    notes = ['', 'leave at the door', '"fragile, this side up"', 'entrega pela manhã', 'call before delivery', 'gift wrap']
    with open(data / 'orders.csv', 'w', encoding='utf-8') as file:
        file.write('id,customer_id,ordered,shipped,country,status,product,quantity,price,note\n')
        for n in range(1, rows + 1):
            ordered = datetime(2015, 1, 1) + timedelta(days=int(draw() * 3650))
            shipped = ordered + timedelta(seconds=int(draw() * 900_000))
            file.write(f'{n},{1 + int(draw() * 100_000)},{ordered.date()},{shipped},{pick(countries)},'
                       f'{pick(["open", "paid", "shipped", "returned", "cancelled"])},item-{int(draw() * 50_000):05},'
                       f'{1 + int(draw() * 20)},{int(draw() * 99_999) / 100:.2f},{pick(notes)}\n')
    customers = (f'{n},Customer {n},segment-{int(draw() * 40):02}\n' for n in range(1, 100_001))
    (data / 'customers.csv').write_text('customer_id,name,segment\n' + ''.join(customers))
    for name, count in (('tiny', 10), ('slice', rows // 20), ('quarter', rows // 4)):
        with open(data / 'orders.csv', encoding='utf-8') as source, open(data / f'{name}.csv', 'w', encoding='utf-8') as target:
            target.writelines(islice(source, count + 1))


def write_workbook(path: Path, records: list[dict]) -> None:
    """As Excel saves one: shared strings, and dates as styled day counts."""
    strings: dict[str, int] = {}

    def cell(at: str, name: str, value: object) -> str:
        if name in NUMBERS:
            return f'<c r="{at}"><v>{value}</v></c>'
        if name in ('ordered', 'shipped'):
            return f'<c r="{at}" s="1"><v>{(datetime.fromisoformat(value) - datetime(1899, 12, 30)) / timedelta(days=1)}</v></c>'
        return f'<c r="{at}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>' if value else ''

    lines = [[('', name) for name in records[0]], *(record.items() for record in records)]
    rows = ''.join(f'<row r="{n}">{"".join(cell(f"{letter}{n}", *pair) for letter, pair in zip("ABCDEFGHIJ", line))}</row>'
                   for n, line in enumerate(lines, 1))
    inner = {'worksheets/sheet1': 'worksheet', 'styles': 'styles', 'sharedStrings': 'sharedStrings'}
    links = lambda targets: (f'<Relationships xmlns="{PACKAGE}/relationships">' + ''.join(
        f'<Relationship Id="rId{n}" Type="{OFFICE}/{kind}" Target="{name}.xml"/>' for n, (name, kind) in enumerate(targets.items(), 1)) + '</Relationships>')
    parts = {
        '[Content_Types].xml': f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        + ''.join(f'<Override PartName="/xl/{name}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
                  for name, kind in {'workbook': 'sheet.main', **inner}.items()) + '</Types>',
        '_rels/.rels': links({'xl/workbook': 'officeDocument'}),
        'xl/_rels/workbook.xml.rels': links(inner),
        'xl/workbook.xml': f'<workbook xmlns="{SHEET}" xmlns:r="{OFFICE}"><sheets><sheet name="orders" sheetId="1" r:id="rId1"/></sheets></workbook>',
        'xl/styles.xml': f'<styleSheet xmlns="{SHEET}"><fonts><font/></fonts><fills><fill/></fills><borders><border/></borders>'
        '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="22" applyNumberFormat="1"/></cellXfs></styleSheet>',
        'xl/worksheets/sheet1.xml': f'<worksheet xmlns="{SHEET}"><dimension ref="A1:J{len(lines)}"/><sheetData>{rows}</sheetData></worksheet>',
        'xl/sharedStrings.xml': f'<sst xmlns="{SHEET}">{"".join(f"<si><t>{escape(text)}</t></si>" for text in strings)}</sst>',
    }
    with zipfile.ZipFile(path, 'w', zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + text)


def write_documents(data: Path) -> None:
    with open(data / 'slice.csv', encoding='utf-8') as file:
        records = [{name: NUMBERS.get(name, str)(text) for name, text in record.items()} for record in csv.DictReader(file)]
    (data / 'orders.json').write_text(json.dumps({'orders': records}, ensure_ascii=False, indent=1), encoding='utf-8')
    orders = (''.join(f'<{name}>{escape(str(value))}</{name}>' for name, value in record.items()) for record in records)
    body = ''.join(f'  <order>{order}</order>\n' for order in orders)
    (data / 'orders.xml').write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n<orders>\n{body}</orders>\n', encoding='utf-8')
    write_workbook(data / 'orders.xlsx', records)


def make_data(rows: int) -> Path:
    data = Path(tempfile.gettempdir()) / f'pan-bench-inputs-{rows}'
    if not (data / 'loop.csv').exists():
        data.mkdir(exist_ok=True)
        write_orders(data, rows)
        write_documents(data)
        (data / 'loop.csv').write_text('n\n' + ''.join(f'row{n}\n' for n in range(500)))
    return data


if __name__ == '__main__':
    make_data(int(sys.argv[1]))
