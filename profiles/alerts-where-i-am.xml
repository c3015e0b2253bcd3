<!-- Any alert whose polygon covers one point. -->
<Profile name="Alerts where I am">
  <XML-QL>
    WHERE <info><headline>$h</><severity>$s</><area><polygon>$p</></></> IN "alerts", covers($p, 30.5, -95.4)
    CONSTRUCT <alert severity=$s>$h</>
  </XML-QL>
</Profile>
