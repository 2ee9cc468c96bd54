# pan -plugins=examples/plugins -test examples/plugins
file: accounts.ktr
given:
  Accounts:
    - { iban: GB82 WEST 1234 5698 7654 32 }
    - { iban: GB83 WEST 1234 5698 7654 32 }
expect:
  Mask:
    - { iban: '******************5432', valid: true }
  Wrong:
    - { iban: GB83 WEST 1234 5698 7654 32, valid: false }
