SPECIAL:
  example: This starts the job at once.
  xml: |
    <start>Y</start>
  options:
    start: The entry is START, where the job begins.
    dummy: The entry is DUMMY, which does nothing.
    schedulerType: The schedule that START waits for. Files hold its position in this list, from 0.
    intervalSeconds: The seconds to wait, which are added to the minutes.
    intervalMinutes: The minutes to wait, for the schedule `interval`.
    hour: The hour of a daily, weekly or monthly start.
    minutes: The minute of a daily, weekly or monthly start.
    weekDay: The day of a weekly start.
    DayOfMonth: The day of a monthly start.

TRANS:
  example: This runs a transformation beside the job, and sets one of its parameters.
  xml: |
    <filename>${Internal.Entry.Current.Directory}/load.ktr</filename>
    <parameters>
      <parameter><name>REGION</name><value>north</value></parameter>
    </parameters>
  options:
    transname: The name of the transformation in the repository.
    trans_object_id: The id of the transformation in the repository.
    params_from_previous: Changes nothing in this entry, where a parameter that names a field always takes it from the row.
    parameters/pass_all_parameters: Passes all of the job's parameters and variables, and not only those listed.
    clear_rows: Empties the result's rows before the call.
    clear_files: Empties the result's files before the call.
    cluster: Runs the transformation on the cluster.

JOB:
  example: This runs another job for each result row, with a field as its parameter.
  xml: |
    <filename>${Internal.Entry.Current.Directory}/load-file.kjb</filename>
    <exec_per_row>Y</exec_per_row><params_from_previous>Y</params_from_previous>
    <parameters>
      <parameter><name>FILE</name><stream_name>filename</stream_name></parameter>
    </parameters>
  options:
    jobname: The name of the job in the repository.
    job_object_id: The id of the job in the repository.
    params_from_previous: Passes this job's parameters too. A parameter that names a field takes it from the row in any case.
    parameters/pass_all_parameters: Passes all of this job's parameters, and not only those listed.

SUCCESS:
  example: After a failure hop, this lets the job end well.

SET_VARIABLES:
  example: This sets `REGION` for the rest of the job.
  xml: |
    <fields>
      <field>
        <variable_name>REGION</variable_name><variable_value>north</variable_value>
        <variable_type>CURRENT_JOB</variable_type>
      </field>
    </fields>
  options:
    filename: A properties file whose keys become variables.
    file_variable_type: How far the file's variables are seen, which is everywhere, or up to this, the parent or the root job.
    fields/field: The variables to set, after those of the file.
    fields/field/variable_name: The name of the variable.
    fields/field/variable_value: Its value.
    fields/field/variable_type: How far it is seen, which is everywhere, or up to this, the parent or the root job.

ABORT:
  example: This fails the job with a reason.
  xml: |
    <message>No file has arrived for ${DAY}.</message>
  options:
    message: The error that is logged.

WRITE_TO_LOG:
  example: This logs the value of a variable.
  xml: |
    <loglevel>Basic</loglevel>
    <logmessage>Loading ${DAY}</logmessage>
  options:
    logmessage: The text to write.
    logsubject: The name that stands before the text in the log.
    loglevel: The level at which the text is logged.
