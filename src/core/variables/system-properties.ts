/** Settings of the whole process, like the JVM's: Java's own properties, kettle.properties and -D options. */
export const systemProperties = new Map<string, string>();
