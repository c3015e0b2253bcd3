<!-- At once, even during quiet hours. -->
<Profile name="Floods in River County">
  <XML-QL>
    WHERE <info><event>Flood Warning</><headline>$h</><instruction>$i</><area><areaDesc>$a</></></> IN "alerts",
          contains($a, "River County")
    CONSTRUCT <warning><headline>$h</><advice>$i</></>
  </XML-QL>
  <PushMode><Urgent/></PushMode>
</Profile>
