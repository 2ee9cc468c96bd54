"""The sweep's input files, made once in the temporary folder from a fixed seed."""
import csv
import gzip
import json
import random
import sys
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

FIRST = ['Ana', 'José', 'Zoë', 'Jürgen', 'François', 'Mary Ann', 'Peter', 'Olivia', 'Noah', 'Wei', 'Søren', 'Liam']
SYLLABLES = ['mar', 'tin', 'son', 'ber', 'gar', 'cí', 'ler', 'mü', "o'", 'well', 'ro', 'sa', 'van', 'dijk', 'kow', 'ski']
NOTES = ['', '', 'leave at the door', 'fragile, this side up', 'entrega pela manhã', 'ring "twice" & wait', ' gate 12, <b>box 7</b> ']
COUNTRIES = 'BE BR CN DE ES FR GB IN IT JP MX NL PT US ZA'.split()
COLUMNS = ['id', 'customer', 'name', 'country', 'price', 'day', 'note']
WIDTHS = [8, 8, 26, 2, 8, 19, 26]
TEXTS = {
    'order.xsd': '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="orders"><xs:complexType><xs:sequence>'
    '<xs:element ref="order" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element>'
    '<xs:element name="order"><xs:complexType><xs:sequence>' + ''.join(f'<xs:element name="{name}" type="xs:string"/>' for name in COLUMNS)
    + '</xs:sequence></xs:complexType></xs:element></xs:schema>',
    'order.dtd': f'<!ELEMENT orders (order*)><!ELEMENT order ({",".join(COLUMNS)})>' + ''.join(f'<!ELEMENT {name} (#PCDATA)>' for name in COLUMNS),
    'order.xsl': '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:output method="text"/>'
    '<xsl:template match="order"><xsl:value-of select="concat(id, \':\', name, \';\')"/></xsl:template></xsl:stylesheet>',
}
draw = random.Random(1)


def person() -> str:
    return f'{draw.choice(FIRST)} {"".join(draw.choices(SYLLABLES, k=draw.randint(2, 3))).capitalize()}'


def order(n: int) -> list[str]:
    """Sorted by id and by customer. No time lies in an hour that a change of the clocks skips or repeats."""
    day = datetime(2015, 1, 1, 4) + timedelta(days=draw.randrange(3650), seconds=draw.randrange(70_000))
    price = '' if n % 20 == 7 else f'{draw.randrange(1, 199_999) / 100:.2f}'
    return [str(n), str(1 + n // 6), person(), draw.choice(COUNTRIES), price, str(day), draw.choice(NOTES)]


def write_csv(path: Path, header: list[str], rows, encoding='utf-8', **dialect) -> None:
    with open(path, 'w', encoding=encoding, newline='') as file:
        csv.writer(file, **{'lineterminator': '\n'} | dialect).writerows([header, *rows])


def in_german(row: list[str]) -> list[str]:
    price = row[4] and f'{float(row[4]):,.2f}'.translate(str.maketrans(',.', '.,'))
    return [*row[:4], price, datetime.fromisoformat(row[5]).strftime('%d.%m.%Y %H:%M'), row[6]]


def in_american(row: list[str]) -> list[str]:
    return [*row[:4], row[4] and f'${float(row[4]):,.2f}', datetime.fromisoformat(row[5]).strftime('%b %-d, %Y %-I:%M %p'), row[6]]


def as_xml(row: list[str]) -> str:
    return f'<order>{"".join(f"<{name}>{escape(text)}</{name}>" for name, text in zip(COLUMNS, row))}</order>'


def write_tables(data: Path, orders: list[list[str]]) -> None:
    write_csv(data / 'orders.csv', COLUMNS, orders)
    write_csv(data / 'tenth.csv', COLUMNS, orders[:len(orders) // 10])
    write_csv(data / 'hundredth.csv', COLUMNS, orders[:len(orders) // 100])
    write_csv(data / 'changed.csv', COLUMNS, (row if n % 9 else [*row[:6], 'changed'] for n, row in enumerate(orders) if n % 50))
    write_csv(data / 'faulty.csv', COLUMNS, (row if n % 5 else [*row[:4], 'n/a', *row[5:]] for n, row in enumerate(orders)))
    write_csv(data / 'german.csv', COLUMNS, map(in_german, orders), 'cp1252', delimiter=';', lineterminator='\r\n')
    write_csv(data / 'american.csv', COLUMNS, map(in_american, orders), quoting=csv.QUOTE_ALL)
    write_csv(data / 'utf16.csv', COLUMNS, orders, 'utf-16-le', delimiter='\t')
    write_csv(data / 'customers.csv', ['key', 'customer_name'], ([n, person()] for n in range(1, len(orders) // 7)))
    write_csv(data / 'names.csv', ['known'], ([person()] for _ in range(300)))
    write_csv(data / 'bands.csv', ['low', 'high'], ([n, n + 50] for n in range(0, 2000, 50)))
    write_csv(data / 'tree.csv', ['child', 'parent'], ([n, n // 8] for n in range(1, len(orders) // 5)))
    write_csv(data / 'contacts.csv', ['id', 'mail', 'card'],
              ([row[0], f'{row[2].replace(" ", ".")}@example.org', f'4{draw.randrange(10 ** 15):015}'] for row in orders))
    (data / 'orders.csv.gz').write_bytes(gzip.compress((data / 'orders.csv').read_bytes(), 1))
    lines = (''.join(text.ljust(width) for text, width in zip(row, WIDTHS)) + '\n' for row in orders)
    (data / 'fixed.txt').write_text(''.join(lines), encoding='latin-1')


def write_documents(data: Path, orders: list[list[str]]) -> None:
    records = [dict(zip(COLUMNS, row)) for row in orders]
    write_csv(data / 'documents.csv', ['id', 'xml', 'json'],
              ([row[0], as_xml(row), json.dumps(record, ensure_ascii=False)] for row, record in zip(orders, records)))
    texts = {
        'orders.xml': '<?xml version="1.0" encoding="UTF-8"?>\n<orders>' + '\n'.join(map(as_xml, orders)) + '</orders>\n',
        'orders.json': json.dumps({'orders': records}, ensure_ascii=False),
        'orders.yaml': ''.join('---\n' + ''.join(f'{name}: {json.dumps(text)}\n' for name, text in record.items()) for record in records),
        'orders.ldif': ''.join(f'dn: uid={row[0]},dc=example\nuid: {row[0]}\nc: {row[3]}\ndescription: {row[5]}\n\n' for row in orders),
        'orders.properties': ''.join(f'order.{row[0]}={json.dumps(row[2])[1:-1]}\n' for row in orders),
    }
    for name, text in (texts | TEXTS).items():
        (data / name).write_text(text, encoding='utf-8')


def write_files(data: Path, orders: list[list[str]]) -> None:
    with zipfile.ZipFile(data / 'files.zip', 'w', zipfile.ZIP_DEFLATED) as archive:
        for n in range(len(orders) // 100):
            archive.writestr(f'part{n % 30:02}/file{n:05}.xml', '<orders>\n' + '\n'.join(map(as_xml, orders[n * 10:n * 10 + 10])) + '\n</orders>\n')
        archive.extractall(data / 'files')


if __name__ == '__main__':
    folder, count = Path(sys.argv[1]), int(sys.argv[2])
    folder.mkdir(exist_ok=True)
    all_orders = [order(n) for n in range(1, count + 1)]
    write_tables(folder, all_orders)
    write_documents(folder, all_orders[:count // 10])
    write_files(folder, all_orders)
    (folder / 'done').touch()
