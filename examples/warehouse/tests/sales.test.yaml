# The lookups in the warehouse are replaced, so no database is needed.
file: ../sales.ktr
given:
  Read sales: sales.csv
  Read prices:
    - { product: Green tea, category: Tea, price: 9.25 }
    - { product: Espresso beans, category: Coffee, price: 18.50 }
expect:
  Amount: amounts.csv
  Rejected rows:
    - { customer: C3, quantity: ten }
