<Profile name="Severe">
<XML-QL><![CDATA[
  WHERE <alert>
    <info>
      OPTIONAL <headline>$headline</>
      OPTIONAL <area>
        OPTIONAL <areaDesc>$areaDesc</>
      </>
      OPTIONAL <instruction>$instruction</>
      <severity>$severity</>
    </>
    OPTIONAL <identifier>$identifier</>
  </> IN "alerts",
  $severity = "Severe"
  KEY $identifier
  CONSTRUCT <alert>
    <headline>{$headline}</>
    <areaDesc>{$areaDesc}</>
    <instruction>{$instruction}</>
  </>
]]></XML-QL>
<PushMode>
  <PushTo>
    <address>push:</address>
  </PushTo>
</PushMode>
</Profile>
<!-- tidings-form {"source":"alerts","name":"Severe","record":["alert"],"hasParent":false,"conditions":[{"field":"info/severity","type":"text","test":"is","values":["Severe"]}],"show":["info/headline","info/area/areaDesc","info/instruction"],"optional":[],"key":"identifier","every":null,"urgent":false,"to":{"push":"push:","email":null,"webhook":null,"ntfy":null,"token":""}} -->
