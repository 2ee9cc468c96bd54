"""The tables of the database workloads, and the clients that set them up."""
import os
import subprocess

DB = {'DB_HOST': os.getenv('PGHOST', '127.0.0.1'), 'DB_PORT': os.getenv('PGPORT', '5432'), 'DB_USER': os.getenv('PGUSER', 'postgres'),
      'MYSQL_HOST': os.getenv('MYSQL_HOST', '127.0.0.1'), 'MYSQL_PORT': os.getenv('MYSQL_TCP_PORT', '3306'),
      'MYSQL_USER': os.getenv('MYSQL_USER', 'root'), 'DB_NAME': f'bench_{os.getpid()}'}
ORDERS = ('create table orders(id bigint, customer_id bigint, ordered timestamp, shipped timestamp, country text,'
          ' status text, product text, quantity bigint, price double precision, note text);\n')
MYSQL_ORDERS = ('create table orders(id bigint primary key, customer_id bigint, ordered datetime, shipped datetime, country char(2),'
                ' status varchar(10), product varchar(20), quantity bigint, price double, note varchar(50));\n')
CUSTOMERS = 'create table customers(customer_id bigint primary key, name text, segment text);\n'
STAR = ('create table products(product_key bigint primary key, version int, date_from timestamp, date_to timestamp, product text,'
        ' last_country text); create index on products(product);'
        'create table flags(flag_key bigint primary key, status text, country text);'
        'create table facts(id bigint, segment text, product_key bigint, flag_key bigint, quantity bigint, price double precision);\n')
digest = lambda table: f'select count(*), sum(hashtext(t::text)::bigint) from {table} t;'
# For each server, the SQL before a run and the SQL whose answer is the result. Other workloads are judged by the file they write.
DATABASE_WORK = {
    'db-load': {'postgres': (ORDERS, digest('orders'))},
    'db-extract': {'postgres': (ORDERS + "\\copy orders from '{data}/orders.csv' csv header\n"
                                'alter table orders add primary key (id); vacuum analyze orders;', None)},
    'db-upsert': {'postgres': (CUSTOMERS + "insert into customers select n, 'old', 'old' from generate_series(1, 100000, 2) n; analyze customers;",
                               digest('customers'))},
    'star-load': {'postgres': (CUSTOMERS + STAR + "\\copy customers from '{data}/customers.csv' csv header\nanalyze customers;",
                               digest('facts') + digest('flags') + digest('(select product_key, version, product, last_country from products)'))},
    'mysql-load': {'mysql': (MYSQL_ORDERS, "select count(*), sum(crc32(concat_ws('|', id, customer_id, ordered, shipped, country, status,"
                                           ' product, quantity, price, note))) from orders')},
    'db-copy': {'mysql': (MYSQL_ORDERS + "load data local infile '{data}/quarter.csv' into table orders character set utf8mb4"
                          " fields terminated by ',' optionally enclosed by '\"' ignore 1 lines; update orders set note = null where note = '';", None),
                'postgres': (ORDERS, digest('orders'))},
}


def sql(server: str, text: str, database: str | None = DB['DB_NAME']) -> bytes:
    command = {
        'postgres': ['psql', '-XqAt', '-vON_ERROR_STOP=1', '-h', DB['DB_HOST'], '-p', DB['DB_PORT'], '-U', DB['DB_USER'], database or 'postgres'],
        'mysql': ['mariadb', '-BN', '--local-infile', '--default-character-set=utf8mb4', '-h', DB['MYSQL_HOST'], '-P', DB['MYSQL_PORT'],
                  '-u', DB['MYSQL_USER'], *filter(None, [database])],
    }[server]
    return subprocess.run(command, input=text.encode(), stdout=subprocess.PIPE, check=True).stdout
