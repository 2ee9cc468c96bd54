MAIL:
  example: This mails a short note.
  xml: |
    <server>smtp.example.com</server><port>25</port>
    <replyto>etl@example.com</replyto><destination>team@example.com</destination>
    <subject>The load has failed</subject>
    <comment>See the log of ${DAY}.</comment><only_comment>Y</only_comment>
  options:
    server: The host name of the SMTP server.
    port: The port of the SMTP server.
    use_auth: Logs in to the server.
    auth_user: The user name for the login.
    auth_password: The password for the login.
    use_secure_auth: Encrypts the connection.
    secureconnectiontype: The kind of encryption.
    replyto: The address of the sender.
    replytoname: The name of the sender.
    destination: The addresses of the recipients, with spaces between them.
    destinationCc: The addresses that get a copy.
    destinationBCc: The addresses that get a blind copy.
    replyToAddresses: The addresses that replies go to.
    subject: The subject of the message.
    comment: The text that the message starts with.
    contact_person: A person whom the report names as its contact.
    contact_phone: The telephone number of that person.
    include_files: Attaches the result's files of the listed types.
    filetypes/filetype: The types of result file to attach.
