import java.io.*;
import java.nio.file.*;
import java.util.*;
import javax.xml.transform.*;
import javax.xml.transform.stream.*;

/**
 * Records what Kettle's two XSLT factories give for fixtures/xslt/stylesheets.tsv. The class path
 * needs the jars of Xalan 2.7.2 and Saxon-B 9.1.
 *
 *   java -Duser.language=en -cp 'JARS/*' scripts/XsltTables.java fixtures/xslt
 */
public class XsltTables {
  static final List<String> FACTORIES = List.of(
    "org.apache.xalan.processor.TransformerFactoryImpl", "net.sf.saxon.TransformerFactoryImpl");

  static String resultOf(String factory, String stylesheet, Path folder) {
    String base = folder.resolve("frame.xsl").toUri().toString();
    StringWriter result = new StringWriter();
    try {
      Transformer transformer = TransformerFactory.newInstance(factory, null)
        .newTransformer(new StreamSource(new StringReader(stylesheet), base));
      transformer.setParameter("given", "outside");
      Source data = new StreamSource(folder.resolve("data.xml").toFile());
      transformer.transform(data, new StreamResult(result));
      return result.toString().replace("\n", "\\n");
    } catch (TransformerException | RuntimeException error) {
      return "fails";
    }
  }

  public static void main(String[] arguments) throws IOException {
    Path folder = Path.of(arguments[0]);
    Path table = folder.resolve("stylesheets.tsv");
    String frame = Files.readString(folder.resolve("frame.xsl"));
    List<String> lines = new ArrayList<>();
    for (String line : Files.readAllLines(table)) {
      String body = line.split("\t")[0];
      StringJoiner columns = new StringJoiner("\t").add(body);
      for (String factory : FACTORIES) {
        columns.add(resultOf(factory, frame.replace("BODY", body), folder));
      }
      lines.add(columns.toString());
    }
    Files.write(table, lines);
  }
}
