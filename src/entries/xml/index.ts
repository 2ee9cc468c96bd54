export default {
  DTD_VALIDATOR: () => import('./dtd-validator'),
  XML_WELL_FORMED: () => import('./xml-well-formed'),
  XSD_VALIDATOR: () => import('./xsd-validator'),
  XSLT: () => import('./xslt'),
};
