<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="CASE WHEN percent &gt; 5 THEN 'over 5 % larger' WHEN percent &lt; -5 THEN 'over 5 % smaller' ELSE 'within 5 %' END">
    <categories>
      <category value="over 5 % larger" label="over 5 % larger" symbol="0" render="true"/>
      <category value="over 5 % smaller" label="over 5 % smaller" symbol="1" render="true"/>
      <category value="within 5 %" label="within 5 %" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="0,114,178,110"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="0,114,178,255"/><Option name="outline_width" type="QString" value="0.2"/></Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="213,40,0,110"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.2"/></Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="120,120,120,25"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="70,70,70,255"/><Option name="outline_width" type="QString" value="0.2"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
