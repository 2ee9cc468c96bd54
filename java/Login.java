import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;

/** A JDBC URL, its properties, and the driver that takes it. */
final class Login {
  private final String url;
  private final Properties properties = new Properties();
  private final Driver driver;

  /** Of the classes that may be the driver, the URL, and the properties. */
  Login(Args args) throws Exception {
    url = args.text(1);
    for (Args property : args.rows(2)) properties.setProperty(property.text(0), property.text(1));
    driver = findDriver(args.list(0));
  }

  Connection connect() throws SQLException {
    Connection connection = driver.connect(url, (Properties) properties.clone());
    if (connection == null) throw new SQLException(driver.getClass().getName() + " does not take this URL");
    return connection;
  }

  private Driver findDriver(Args classes) throws Exception {
    String present = null;
    // Drivers that are loaded by two threads at once can block each other.
    synchronized (Login.class) {
      for (Object name : classes) {
        try {
          Class.forName((String) name);
          present = (String) name;
          break;
        } catch (ClassNotFoundException absent) {
          // Another version of the driver may have another name.
        }
      }
      try {
        return DriverManager.getDriver(url);
      } catch (SQLException none) {
        if (present != null) return (Driver) Class.forName(present).getConstructor().newInstance();
        throw new ClassNotFoundException(Driver.class.getName());
      }
    }
  }
}
