GetFileNames:
  example: This lists the CSV files of a folder.
  xml: |
    <file><name>${DATA}</name><filemask>.*\.csv</filemask></file>
    <filter><filterfiletype>only_files</filterfiletype></filter>
  options:
    file: The files and folders to list; the tags below repeat for each.
    filter/filterfiletype: Whether files, folders or both are listed.
    doNotFailIfNoFile: It is no error if nothing is found.
    filefield: Takes the names and masks from incoming rows instead of the list.
    filename_Field: The incoming field that holds the file or folder.
    wildcard_Field: The incoming field that holds the mask.
    exclude_wildcard_Field: The incoming field that holds the mask of names to leave out.
    dynamic_include_subfolders: Also searches the folders below those that rows name.
    limit: Limits the number of rows; 0 for all.
    isaddresult: Adds each file to the result's files, for later job entries.
