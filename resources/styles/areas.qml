<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="status">
    <categories>
      <category value="pass" label="pass" symbol="0" render="true"/>
      <category value="fail" label="fail" symbol="1" render="true"/>
      <category value="none" label="none" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="0,135,95,35"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="0,100,70,255"/><Option name="outline_width" type="QString" value="0.2"/></Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="213,40,0,200"/><Option name="style" type="QString" value="b_diagonal"/><Option name="outline_color" type="QString" value="213,40,0,255"/><Option name="outline_width" type="QString" value="0.7"/></Option>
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
