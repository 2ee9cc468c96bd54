import { requirePackage } from '../../../core/require-package';

export interface XmlCheck {
  write(part: string): void;
  /** Whether all that was written is one well-formed document. */
  end(): boolean;
}

/** Checks a document that comes in parts. Nothing that it refers to is read. */
export function checkXml(): XmlCheck {
  const parser = new (requirePackage<typeof import('saxes')>('saxes').SaxesParser)();
  let broken = false;
  let hasDoctype = false;
  parser.on('doctype', () => (hasDoctype = true));
  // A document type may declare entities, which the parser does not read.
  parser.on(
    'error',
    ({ message }) => (broken ||= !(hasDoctype && message.includes('undefined entity'))),
  );
  return {
    write: (part) => void (broken || parser.write(part)),
    end() {
      parser.close();
      return !broken;
    },
  };
}

export function isWellFormedXml(text: string): boolean {
  const check = checkXml();
  check.write(text);
  return check.end();
}
