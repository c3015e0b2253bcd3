<!-- One digest each morning, of the subjects that are new or changed. -->
<Profile name="First-year ICT">
  <XML-QL>
    WHERE <major><name>ICT</><program>First Year</><syllabus>$s</></> IN "courses"
    CONSTRUCT <subject>$s</>
  </XML-QL>
  <PushMode>
    <Every><PeriodSize>1</PeriodSize><PeriodType>day</PeriodType><At>07:30</At></Every>
    <PushTo><address>push:</address></PushTo>
  </PushMode>
</Profile>
