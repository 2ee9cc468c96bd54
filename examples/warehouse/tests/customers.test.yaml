# A move must reach the dimension after the address that it replaces.
file: ../customers.ktr
timezone: Europe/Lisbon
given:
  Read customers:
    - { customer: C1, name: Corner Café, city: Faro, changed: 2024-06-01 }
    - { customer: C1, name: Corner Café, city: Lisbon, changed: 2023-01-01 }
expect:
  Keep history:
    - { customer: C1, city: Lisbon, changed: 2023-01-01 }
    - { customer: C1, city: Faro, changed: 2024-06-01 }
