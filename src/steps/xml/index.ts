export default {
  AddXML: () => import('./add-xml'),
  getXMLData: () => import('./get-xml-data'),
  XMLInput: () => import('./xml-input'),
  XMLInputSax: () => import('./xml-input-sax'),
  XMLInputStream: () => import('./xml-input-stream'),
  XMLJoin: () => import('./xml-join'),
  XMLOutput: () => import('./xml-output'),
  XSDValidator: () => import('./xsd-validator'),
  XSLT: () => import('./xslt'),
};
