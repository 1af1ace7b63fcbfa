<?xml version="1.0" encoding="UTF-8"?>
<lido:lidoWrap xmlns:lido="http://www.lido-schema.org">
  <lido:lido>
    <lido:lidoRecID lido:type="local">1001</lido:lidoRecID>
    <lido:descriptiveMetadata xml:lang="en">
      <lido:objectClassificationWrap><lido:objectWorkTypeWrap><lido:objectWorkType><lido:term>drawing</lido:term></lido:objectWorkType></lido:objectWorkTypeWrap></lido:objectClassificationWrap>
      <lido:objectIdentificationWrap><lido:titleWrap><lido:titleSet>
        <lido:appellationValue lido:pref="alternate">Ebb and flow</lido:appellationValue>
        <lido:appellationValue lido:pref="preferred">Tide tables</lido:appellationValue>
      </lido:titleSet></lido:titleWrap></lido:objectIdentificationWrap>
      <lido:eventWrap>
        <lido:eventSet><lido:event>
          <lido:eventType><lido:term>Acquisition</lido:term></lido:eventType>
          <lido:eventActor><lido:displayActorInRole>SECRET</lido:displayActorInRole></lido:eventActor>
          <lido:eventDate><lido:displayDate>1988</lido:displayDate></lido:eventDate>
        </lido:event></lido:eventSet>
        <lido:eventSet><lido:event>
          <lido:eventType><lido:conceptID lido:type="URI">http://terminology.lido-schema.org/lido00007</lido:conceptID></lido:eventType>
          <lido:eventActor><lido:actorInRole><lido:actor><lido:nameActorSet><lido:appellationValue>Åkesson, Märta</lido:appellationValue></lido:nameActorSet></lido:actor></lido:actorInRole></lido:eventActor>
          <lido:eventDate><lido:displayDate>about 1921</lido:displayDate><lido:date><lido:earliestDate>1919</lido:earliestDate><lido:latestDate>1923</lido:latestDate></lido:date></lido:eventDate>
        </lido:event></lido:eventSet>
      </lido:eventWrap>
    </lido:descriptiveMetadata>
  </lido:lido>
</lido:lidoWrap>
