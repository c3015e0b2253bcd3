<Profile name="news">
<XML-QL><![CDATA[
  WHERE <item>
    OPTIONAL <title>$title</>
    OPTIONAL <link>$link</>
    OPTIONAL <guid>$guid</>
  </> IN "news"
  KEY $guid
  CONSTRUCT <item>
    <title>{$title}</>
    <link>{$link}</>
  </>
]]></XML-QL>
<PushMode>
  <PushTo>
    <address>push:</address>
  </PushTo>
</PushMode>
</Profile>
<!-- tidings-form {"source":"news","name":"news","record":["rss","channel","item"],"hasParent":false,"conditions":[],"show":["title","link"],"optional":[],"key":"guid","every":null,"urgent":false,"to":{"push":"push:","email":null,"webhook":null,"ntfy":null,"token":""}} -->
