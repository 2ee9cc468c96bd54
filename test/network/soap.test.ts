import { expect, test } from '@jest/globals';
import http from 'node:http';
import soap from 'soap';
import { grid, step, type Tags } from '../support/definitions';
import { HOST, listen } from '../support/servers';
import { errorOf, rowsOf } from '../support/steps';

const wsdl = (url: string) => `<definitions targetNamespace="urn:shop"
  xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:tns="urn:shop"
  xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <types><xs:schema targetNamespace="urn:shop" elementFormDefault="qualified">
    <xs:element name="Find"><xs:complexType><xs:sequence>
      <xs:element name="word" type="xs:string"/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:element name="FindResponse"><xs:complexType><xs:sequence>
      <xs:any/>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema></types>
  <message name="In"><part name="parameters" element="tns:Find"/></message>
  <message name="Out"><part name="parameters" element="tns:FindResponse"/></message>
  <portType name="Shop"><operation name="Find">
    <input message="tns:In"/><output message="tns:Out"/>
  </operation></portType>
  <binding name="Soap" type="tns:Shop">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="Find"><soap:operation soapAction="urn:find"/>
      <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
    </operation>
  </binding>
  <service name="Shop">
    <port name="Soap" binding="tns:Soap"><soap:address location="${url}"/></port>
  </service>
</definitions>`;

const server = http.createServer();
const url = `http://${HOST}:${await listen(server)}/shop`;
function Find({ word }: Tags) {
  if (word === 'bad') {
    throw { Fault: { faultcode: 'Client', faultstring: 'no such word', statusCode: 500 } };
  }
  return word === 'many'
    ? { item: [1, 2].map((count) => ({ name: word, count })) }
    : { name: word, count: 5 };
}
await new Promise((ready) =>
  soap.listen(server, '/shop', { Shop: { Soap: { Find } } }, wsdl(url), ready),
);

const field = (name: string, xsdType: string) => ({ name, wsName: name, xsdType });
const lookUp = (word: string, tags: Tags = {}) => [
  grid('in', { word: 'String' }, [[word]]),
  step('call', 'WebServiceLookup', {
    wsURL: `${url}?wsdl`,
    wsOperation: 'Find',
    wsOperationNamespace: 'urn:shop',
    callStep: 1,
    compatible: false,
    fieldsIn: { field: field('word', 'string') },
    fieldsOut: { field: [field('name', 'string'), field('count', 'int')] },
    ...tags,
  }),
];

test('values travel as data, and the answer joins the row', async () => {
  expect(await rowsOf(lookUp('a<b>&é', { passingInputData: true }))).toEqual([
    { word: 'a<b>&é', name: 'a<b>&é', count: 5 },
  ]);
});

test.each([
  {},
  { repeating_element: 'item' },
  { compatible: true, wsOutFieldArgument: 'item', callStep: 10 },
])('repeated elements become rows with %j', async (tags) =>
  expect((await rowsOf(lookUp('many', tags))).map(({ count }) => count)).toEqual([1, 2]),
);

test('a fault and an unknown operation are named', async () => {
  expect(await errorOf(lookUp('bad'))).toContain('no such word');
  expect(await errorOf(lookUp('a', { wsOperation: 'Lose' }))).toContain(
    'no SOAP 1.1 operation "Lose"',
  );
});
